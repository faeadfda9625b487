"""Find the URNs in a text: text in, each URN with its place and verdict out.

`finder` looks for where a URN may start. `extent` says where it ends, and `innocence` whether it
was meant as a name at all.
"""
