"""Lists of names as files: bytes in, one dictionary a row out, and back.

`tables` turns a file into rows of `cells`. It reads text with `text_tables` or `markdown_tables`,
and `workbooks` with `xlsx` or `ods`. `other_formats` names the files that it cannot read.

`header` finds the headings, and `layout` the use of each column, by a person's `choices`.
`name_file` gives what each row says of a name, with the help of `tidying`, `date_order` and
`state_words`.

`csv_export` writes the CSV that reads back to the same names. `bad_rows` copies the rows that were
refused, with `text_marks` for what CSV cannot hold.
"""
