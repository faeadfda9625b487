"""Read a repository's files, and say what is wrong with the URNs in them.

`sources` walks the folders, `ignoring` what git would, and `text` reads each file. `problems`
judges each URN that urnkit.mentions finds, with the `settings` and any `recorded` names.
"""
