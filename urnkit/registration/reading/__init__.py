"""Find the templates in a document: plain lines in, Readings out.

`document` gives each part of a file to `template_texts`, which runs the stages. `attached_rules`
sets any rules aside. `template_bounds` finds each template by its `headings`, and `checklists`
drops what only looks like one. `field_texts` gathers the text, and reads the short `values`.
A download of this site's own skips the search for headings.
"""
