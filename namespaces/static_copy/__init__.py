"""Export a copy of the site that plain nginx serves, so that names resolve without this program.

`site` writes the pages and nginx.conf, and `table` the maps from names to their addresses. `origin`
checks that an earlier copy came from the same database, and `replacing` moves the new one in.
"""
