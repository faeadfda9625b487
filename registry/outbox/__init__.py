"""Outgoing mail, which is stored in the transaction that causes it and delivered afterwards.

So no mail is sent for a change that is rolled back, and none is lost while the mail server is away.

- `compose` writes a message from a template, and `backend` stores it in the table in `models`.
- `delivery` sends the stored messages and deletes them, and `admin` shows any that are left.
- `state` says whether the site has a mail server at all.
"""
