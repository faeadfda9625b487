"""Find a template's headings among a document's lines.

Authors lay out headings in many ways, and a line of prose can look like one. So there are two
steps:

1. `candidates` lists every line that could be a heading. It reads each with `line_parsing` and
   `dividers`, and tidies the list with `table_rows`, `contents` and `titled_labels`.
2. `selection` keeps the candidates that are laid out like the author's other headings. `habit`
   learns that layout, and `asides` adds the headings that are no field's.

`heading` defines the class that they share, and `section_outline` says how sections nest.
"""
