"""/v2/: the URN service of the German National Library (DNB), as repositories' plugins speak it.

`routes` picks a function of `views`, `requests` reads what the client sent, and `shapes` makes the
replies. Every write goes through names/writing/.
"""
