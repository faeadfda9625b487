"""Database helpers that Django's ORM lacks. None of them depends on a particular model.

- `raw_sql` reads and writes rows quickly, using the prepared queries in `postgresql`.
- `paging` reads a large table a few rows at a time.
- `scratch` makes temporary databases, for sorting more data than fits in memory.
- `waiting` limits how long a write waits for a lock.
- `outage` recognises a database that is busy, unreachable or full.
- `sealing` encrypts a value before it is stored.
"""
