"""Accounts and roles, on top of django-allauth.

`models` holds the account, `adapter` and `addresses` fit allauth's pages to it, and `current_user`
gives a view the account behind its request. `second_factor` decides whether a session may use its
role, and `single_sign_on` lets an institution sign people in, with the `provider_*` modules and
`fresh_sign_in`. The site's own pages and their forms are in namespaces/web and admin.
"""
