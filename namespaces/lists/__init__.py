"""Load a list of names from a file, as one batch.

- `files` reads and writes the formats.
- `loading` checks a file and then writes its names. Meanwhile `staged_rows` keeps the rows on disk,
  and `new_columns` works out which extra columns the file adds.
- `report` collects what a load would do, with the help of `causes` and `shown_changes`.
- `uploads` runs the check and the load as jobs, for the upload page. `upload_check` checks the
  file, `upload_preview` builds that page's preview, and `first_rows` is the sample of rows in it.

The command `import_names` uses `loading` directly.
"""
