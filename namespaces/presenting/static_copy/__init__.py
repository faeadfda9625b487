"""A copy of the site that plain nginx serves. `site` writes it, and `table` its table of names."""
