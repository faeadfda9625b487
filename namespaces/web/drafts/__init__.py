"""The pages on which a registrant writes a template.

- `editing` has the views of the main form, which `forms` defines and `field_help` explains.
  `saving` saves the form, `buttons` carries out its buttons, and `showing` and `folds` render it.
- `live_checks` checks the form while the registrant types.
- `template_upload` fills the form from a document, which `document_form` takes. Where a field
  already has text, `offers` lets the registrant choose between the two.
- `one_grammar` settles a conflict between the grammar in the Syntax field and that in the rules.
- `rules_builder` makes rules from example names, with the three `builder_` modules.
- `history` restores an earlier state of the draft.
- `submitting` sends the draft for review.
- `unsubmitted` shows the edits that were never submitted, once the request is closed.
"""
