"""Harvest a depositor's source.

`runs` begins and ends a run, and `harvesting` does its work. `source` follows the list, and
`pages` fetches each reply. That passes through `decoding`, `cutting` and `documents`, which parses
one record at a time. `formats` reads a record, `choosing` picks its names, and `locations` their
addresses. They wait in `pending` for the next step. `remembering` knows what the source has said
before, and `report` keeps the counts. `redacted` keeps out what a takedown has taken from a name.
`gone` lists the names whose records have gone. `handing_over` gives a repository the names that
were recorded before it came.
"""
