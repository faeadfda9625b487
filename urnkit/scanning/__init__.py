"""Find the URNs in files, and say what is wrong with them.

`sources` walks the folders, `ignoring` what git would, and `text` reads each file. `mentions` finds
where a URN may start, `extent` says where it ends, and `innocence` whether it was meant as a name
at all. `problems` judges those that were, with the `settings` and any `recorded` names.
"""
