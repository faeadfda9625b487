"""Find the templates in a document's plain lines, and split each into its fields.

`document` is the entry point. It hands the text to `template_texts`, which runs these steps:

  attached_rules   sets aside any section of machine-readable rules
  headings         lists the lines that could be headings
  template_bounds  groups those headings into templates, with template_end
  checklists       drops a list of fields that only looks like a template
  field_texts      collects the text under each heading
  values           parses the NID, the version, the date and the title
  nid_cross_check  compares the NID with the rest of the document
  companions       adds the sections that RFC 3406 kept outside a template
  outside_text     keeps a cover note, or says which lines of a longer document were read
  cited_grammar    finds a grammar that Syntax refers to elsewhere in the document

The steps share the document's lines and headings as an `outlined_text.OutlinedText`.

A file in this site's own layout needs none of that guessing, and is split directly.
"""
