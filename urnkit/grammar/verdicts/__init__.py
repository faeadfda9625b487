"""Check, compare and resolve URNs against the registered namespaces.

`check_urn` judges a string and returns a `verdict`. `resolution` turns a URN into an address. Both
take a mapping from each lower-case NID to its `registered_namespace`, which holds the rules.
"""
