"""This project's version of Django's admin site, in which experts and registrars work.

`site` has the AdminSite, which `apps` installs, and `lists` has the base class of its lists. Most
of the pages themselves are in namespaces/admin.
"""
