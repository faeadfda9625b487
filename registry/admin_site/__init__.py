"""Django admin's frame: the site that every admin page is served by, and the base of its lists.

`apps` installs the site of `site`. The pages themselves are in namespaces/admin.
"""
