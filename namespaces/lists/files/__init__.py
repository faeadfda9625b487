"""Read lists of names from files, and write names to files.

Reading takes three steps:

1. `tables` turns a file into rows of `cells`. It reads text with `text_tables` or
   `markdown_tables`, and `workbooks` with `xlsx` or `ods`. `other_formats` refuses the rest.
2. `header` finds the headings. `layout` decides the "use" of each column: the field of a name that
   the column fills, such as "title". It follows the user's `choices`, and guesses `likely_uses`.
3. `name_file` turns each row into a dictionary of fields, with the help of `tidying`, `date_order`
   and `state_words`.

`csv_export` and `xml_export` write names. `bad_rows` copies the rows that were refused into a CSV
file, with `text_marks` for what CSV cannot hold.
"""
