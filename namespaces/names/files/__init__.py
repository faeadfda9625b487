"""Lists of names as files: bytes in, one dictionary a row out, and back.

`text_tables` and `spreadsheets` turn a file into rows of `cells`, and `tables` chooses between the
two. `header` finds the headings, and `layout` the use of each column. `name_file` gives what each
row says of a name, with the help of `tidying` and `date_order`. `csv_export` writes the CSV that
reads back to the same names.
"""
