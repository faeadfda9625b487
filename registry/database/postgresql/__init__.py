"""Django's PostgreSQL backend, made to notice a server that has gone silent.

`base` takes a connection that answers from the pool, and `watched_connection` gives up on one
that stops answering. Nothing here keeps state in a session, so PgBouncer may stand between.
"""
