"""Open branches, and change their maintainers and settings.

A branch is the part of a namespace whose names begin with one prefix, such as urn:example:maps:.

- `opening` opens a branch, after `proposals` has worked out what its prefix would do.
- `maintainers` changes who maintains a branch, hands it over or takes it back.
- `requests` lets an outsider ask for a branch or a name. `wanted_names` reserves that name, and
  `deciders` finds who may answer.
- `upkeep` changes a branch's settings.
- `columns` changes the extra fields that its names have.
- `narrowing` gives it a grammar of its own.
- `depositors` manages the repositories and archives that supply its names and addresses.
- `confirmations` asks each year whether a branch is still maintained.
"""
