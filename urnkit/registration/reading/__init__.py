"""Find the templates in a document: plain lines in, Readings out.

`document` gives each part of a file to `template_texts`, which runs the stages. `attached_rules`
sets any rules aside. `heading_candidates` lists each line that could be a `heading`, with
`titled_labels`. `template_bounds` finds each template with `section_outline` and
`heading_selection`, and `checklists` drops what only looks like one. `field_texts` gathers the
text, with `nid_and_version`, `registration_information`, `dates`, `nid_in_prose` and `title` for
the short values. A download of this site's own skips the search for headings.
"""
