"""What each worker process keeps in memory, and how it learns that the database has changed.

Every write under `registry_lock` stores a new random stamp in the database, and `invalidation`
reads that stamp. When it has changed, `nid_index` reloads the NIDs with their rules and branches,
and `site_profile` reloads the operator's logo and texts. `computed_once` needs no stamp, since it
keeps each result under a hash of the function's arguments.
"""
