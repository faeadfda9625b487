"""The Django project: settings, routes, server, accounts, mail and the read cache."""
