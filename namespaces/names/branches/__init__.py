"""Open branches, and change their maintainers and settings.

- `delegation` opens a branch, hands it over or takes it back.
- `requests` lets an outsider ask for a branch or a name. `wanted_names` reserves that name.
- `upkeep` changes a branch's settings, `columns` its own columns, `narrowing` its grammar, and
  `depositors` the repositories that feed it.
- `confirmations` asks each year whether a branch is still maintained.
"""
