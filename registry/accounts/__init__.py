"""Accounts, roles and signing in, on top of django-allauth.

- `models` has the Account, and `current_user` gives a view the one behind its request.
- `adapter`, `addresses` and `wording` fit allauth's pages to this site.
- `second_factor` decides whether a session may use its account's role.
- `single_sign_on` lets people sign in through their institution, with the help of the `provider_*`
  modules and `fresh_sign_in`.

The site's own pages about people are in namespaces/web and namespaces/admin.
"""
