"""Check, compare and resolve URNs against the registered namespaces.

- `check_urn` judges a string, and `verdict` defines the result.
- `resolution` turns a URN into an address.
- `registered_namespace` defines the class that holds one namespace's rules. Checking and resolving
  both take a mapping from each lower-case NID to an instance of it.
"""
