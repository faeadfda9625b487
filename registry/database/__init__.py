"""What the site needs of its database beyond Django's ORM. It knows no model.

`postgresql` is the backend. `raw_sql` and `prepared_queries` are the fast ways to read and insert,
and `scratch` sorts on disk. `outage` tells when the database is away or full.
`thread_connections` closes what ended threads have left open.
"""
