"""Serve /v2/, which imitates the URN service of the German National Library (DNB).

Repository software, such as MyCoRe, has plugins that register URNs with the DNB. Given this site's
URL, those plugins register them here. docs/repositories.md lists the routes.

`routes` picks a function of `views`, `requests` reads what the client sent, and `shapes` builds the
JSON of the replies. `updating` changes a name for the caller. Every write goes through
namespaces/names/writing/.
"""
