"""Open branches, and look after them.

`delegation` opens one or hands it over. `requests` asks for one, or with `wanted_names` for a name
in one. `upkeep` changes its settings, `columns` its own columns, and `narrowing` its grammar.
`confirmations` asks each year whether it is still maintained.
"""
