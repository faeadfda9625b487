"""Find a template's headings among a document's lines.

`candidates` lists each line that could be a `heading`, with `titled_labels`. `selection` keeps the
real ones, by their style and by the `section_outline`.
"""
