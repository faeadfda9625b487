"""Load a list of names from a file, as one batch.

- `files` reads and writes the formats.
- `loading` checks a file and then writes its names, and `report` collects what a load would do.
- `uploads` runs the check and the load as jobs, for the upload page. `first_rows` is the sample of
  rows in that page's preview. The command `import_names` uses `loading` directly.
"""
