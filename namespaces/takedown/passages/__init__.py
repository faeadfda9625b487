"""Find a passage in a text, and replace it.

`finding` finds a passage and its look-alikes. It compares texts through `folding`, and `edges` says
where a word or a number ends. `marks` replaces what was found. `columns` says which columns of the
database can hold a passage.
"""
