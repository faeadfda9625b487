"""The rules that ship with urnkit for namespaces that IANA has registered.

Each namespace has one TOML file here, which `loader` reads on first use.
"""
