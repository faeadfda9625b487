"""Find a template's headings among a document's lines.

Authors lay out headings in many ways, and a line of prose can look like one. So there are two
steps. `candidates` lists every line that could be a heading, with help from `table_rows` and
`titled_labels`. `selection` then keeps those that are laid out like the author's other ones.

`heading` defines the class that they share, and `section_outline` says how sections nest.
"""
