"""Accounts and roles, on top of django-allauth.

`models` holds the account, `adapter` fits allauth's pages to it, and `current_user` gives a view
the account behind its request. `second_factor` decides whether a session may use its role. The
pages and their forms are in namespaces/web and admin.
"""
