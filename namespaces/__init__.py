"""URN namespaces: their syntax, their registrations and the process that makes them.

The folders are layers, and each imports only those below it. docs/architecture.md lists them.
"""
