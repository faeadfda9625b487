"""Import IANA's registry of URN namespaces, and export this registry in the same formats.

IANA publishes an XML index of the namespaces. Each one's template is in a text file or in an RFC.

- `importer` gets those files from `folder` or `download`, reads the index with `index_xml`, and
  passes the result to the workflow, which stores it.
- `export` writes this registry's own index and templates, at the paths that `files` gives.
- `builtin_nids` fills a new database with the list of NIDs that comes with urnkit.
- `application` writes the file that a registrant sends to IANA.
"""
