"""Find the templates in a document: plain lines in, Readings out.

`document` runs the stages. `heading_candidates` lists the lines that could be headings,
`template_bounds` finds each template with `section_outline` and `heading_selection`, and
`field_texts` gathers the text, with `nid_and_version`, `dates` and `title` for the short values.
A download of this site's own skips all that, in `own_layout`.
"""
