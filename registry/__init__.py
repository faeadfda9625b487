"""The Django project: what assembles the site, and the foundations that it stands on.

settings, urls, asgi, cli, management, serving and backup may import anything. accounts, outbox,
jobs, forms, admin_site, http and database lie below `namespaces`, and know nothing of it.
"""
