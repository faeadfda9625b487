"""What each worker keeps in memory, and how it learns that the database has changed.

`invalidation` reads the stamp that every public write renews. `nid_index` reloads the NIDs and
their rules when the stamp differs, and `site_profile` the operator's logo and texts.
`computed_once` needs no stamp, as its keys are the texts.
"""
