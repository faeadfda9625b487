"""Take abuse or personal data down.

`withholding` hides a whole comment or round, and keeps its text. `redaction` destroys a passage in
the whole site: `search` finds the rows that hold it, and `changes` rewrites each. `upgrades` brings
what earlier releases took down up to date.
"""
