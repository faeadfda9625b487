"""Read lists of names from files, and write names to files.

Reading takes three steps:

1. `tables` turns a file into rows of `cells`. `text_tables` and `markdown_tables` read text files,
   with the help of `separators`. `xlsx` and `ods` read spreadsheets, and share the code in
   `workbooks`. `other_formats` refuses any other file.
2. `header` finds the headings. `layout` decides the "use" of each `file_column`: the field of a
   name that the column fills, such as "title". Its steps are in `column_uses`. It follows the
   user's `choices`, and otherwise takes a guess from `likely_uses`.
3. `name_file` goes through the rows. `row_reader` turns each into a dictionary of fields, with the
   help of `tidying` and `state_words`. `date_order` settles ambiguous dates, and `warning_signs`
   looks for cells that say a name should not be published.

`csv_export` and `xml_export` write names. `bad_rows` copies the rows that were refused into a CSV
file. `text_marks` spells out in that file what CSV cannot hold, such as a cell's link.
"""
