"""Write many names as one batch.

`loading` checks a file and writes it, and `report` gathers what that would do. `uploads` does both
as jobs. `undoing` takes a batch's changes back, with `old_values` for each name and
`declared_columns` for the columns of a load.
"""
