"""A copy of the site that plain nginx serves.

`site` writes it, and `table` its table of names. `origin` checks that an earlier copy came from the
same database, and `replacing` puts the new one in its place.
"""
