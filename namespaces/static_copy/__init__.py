"""Export a copy of the site that plain nginx serves, so that names resolve without this program.

- `site` runs the export, and writes nginx.conf. Start there.
- `pages` writes the pages of namespaces and branches, and `name_pages` those of names.
- `table` writes the nginx maps that lead from names to their addresses.
- `origin` checks that an earlier copy in the same folder came from the same database.
- `replacing` puts the new copy in the place of the earlier one.
"""
