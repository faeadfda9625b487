"""Change a registered namespace: its versions, its status and its maintainers.

Only `builtin_nids` and `iana_import` change one of IANA's.
"""
