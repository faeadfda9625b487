"""Take back what a batch changed, be it a list, a harvest or a move of addresses.

`undo_batch` does that, with `old_values` for each name and `declared_columns` for a load's columns.
`moves` ends a move's rules.
"""
