"""Judge and resolve URNs: a string and the registered namespaces in, a result out.

A `registered_namespace` supplies its matcher, `check_urn` gives the `verdict`, and `resolution`
gives the address.
"""
