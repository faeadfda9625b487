"""Accounts and roles, on top of django-allauth.

`models` holds the account, `adapter` and `forms` fit allauth's pages to it, and `current_user`
gives a view the account behind its request. The pages are in namespaces/web and admin.
"""
