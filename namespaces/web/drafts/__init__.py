"""The pages on which a registrant writes a template.

`editing` shows the form of `forms`, with its `field_help` and its `live_checks`. `template_upload`
fills it from a document, and makes `offers` for the fields that have text. `one_grammar` settles
between Syntax and the rules. `rules_builder` writes its rules, `history` goes back to an
earlier state, and `submitting` sends it for review. `unsubmitted` shows what it still held when
its request was closed.
"""
