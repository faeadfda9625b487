"""Lists of names as files: bytes in, one dictionary a row out, and back.

`text_tables` and `spreadsheets` turn a file into rows of cells, `columns` finds the header and
names each cell, and `csv_export` writes the CSV that reads back to the same names.
"""
