"""Harvest a depositor's source.

`runs` begins and ends a run, and `harvesting` does its work. `pages` fetches the source,
`documents` parses each reply, `formats` reads its records, `choosing` picks their names, and
`locations` their addresses. `remembering` knows what the source has said before, and `report` keeps
the counts. `redacted` keeps out what a takedown has taken from a name. `handing_over` gives a
repository the names that were recorded before it came.
"""
