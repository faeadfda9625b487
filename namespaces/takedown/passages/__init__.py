"""Find a passage in one text, and replace it with [redacted].

Start with `finding`, which finds a passage and its look-alikes. It compares texts in the form that
`folding` gives them. `edges` says where a word or a number ends, and `resembling` finds copies with
small changes. `marks` replaces what was found. `columns` lists the database's columns that can hold
a passage.
"""
