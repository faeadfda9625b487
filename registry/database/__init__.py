"""What the site needs of its database beyond Django's ORM. It knows no model.

`raw_sql` is the fast way to read and write rows, with the prepared queries of `postgresql`.
`paging` reads in runs, and `scratch` sorts on disk. `waiting` bounds the wait for a lock, and
`outage` tells when the database is busy, away or full. `sealing` encrypts a value.
"""
