"""Outgoing mail, which is stored in the transaction that causes it and delivered afterwards.

`backend` turns Django's messages into rows of `models`, `delivery` sends and deletes them, and
`admin` shows those that are left. `state` says whether there is a mail server at all.
"""
