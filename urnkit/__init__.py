"""All that the registry knows of URNs without Django or a database.

`urn` parses a URN and judges a NID. `grammar` runs a namespace's own rules, and `registration`
reads and lints its template. `nids` lists the namespaces that IANA has registered.
"""
