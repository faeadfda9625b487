"""IANA's files, in and out.

To import, `importer` takes the index and the templates from `folder` or `download`, reads the
index with `index_xml`, and hands the entries to the workflow. `export` writes the registry in
the same formats, at the paths of `files`. `builtin_nids` gives a new database the list that ships.
`application` writes the file that a registrant sends to IANA.
"""
