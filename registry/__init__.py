"""The Django project: the code that assembles the site, and the parts that are not about URNs.

These assemble the site, and may import anything: settings, urls, asgi, cli, management, serving and
backup.

These are general parts, which `namespaces` uses and which never import it: accounts, outbox, jobs,
forms, admin_site, http and database.
"""
