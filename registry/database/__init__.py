"""What the site needs of its database beyond Django's ORM. It knows no model.

`postgresql` is the backend. `raw_sql` and `prepared_queries` are the fast ways to read and insert,
`paging` reads in runs, and `scratch` sorts on disk. `seats` lends connections to requests,
`sharing` lets them share a query, and `waiting` bounds the wait for a lock.
`outage` tells when the database is busy, away or full. `sealing` encrypts a value.
"""
