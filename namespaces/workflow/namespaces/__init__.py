"""Change a registered namespace: its versions, its status and its maintainers.

`versions`, `corrections`, `status` and `maintainers` each change what their name says.
`correction_requests` lets a maintainer ask for a correction.

IANA's namespaces come only from `builtin_nids` and `iana_import`. The import takes the data that
`iana_entries` defines, and publishes templates through `iana_texts`.

If IANA registers a namespace that began here, `iana_conflicts` records that, and `adoption` turns
the local entry into IANA's. After that, a registrar changes its rules through `adopted_rules`.
"""
