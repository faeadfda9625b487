"""Load a list of names as one batch.

`files` reads and writes the formats. `loading` checks a file and writes its names, and `report`
gathers what that would do. `uploads` does both as jobs, and shows the `first_rows` in a preview.
"""
