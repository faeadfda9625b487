"""The rules that ship for IANA's namespaces: a NID in, Rules out.

Each namespace has one TOML file here, which `loader` reads on first use.
"""
