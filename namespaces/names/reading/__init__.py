"""Read names.

`lookup` finds one, `listing` finds many, and `search` looks in every branch. `resolution` gives an
address, and `checks` adds a name's record to its verdict. `columns` finds a branch's own columns,
and `records` gives a name's history and predecessors.
"""
