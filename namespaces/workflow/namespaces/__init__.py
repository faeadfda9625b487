"""Change a registered namespace: its versions, its status and its maintainers.

`versions`, `corrections`, `status` and `maintainers` each change what their name says.

The text of IANA's namespaces is changed only by `builtin_nids` and `iana_import`. If IANA registers
a namespace that began here, `adoption` turns the local entry into IANA's. After that, a registrar
changes its rules through `adopted_rules`.
"""
