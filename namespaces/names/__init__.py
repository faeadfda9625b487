"""The code that changes a branch or a name, and the code that finds and resolves one.

A function that writes takes a `rights.Actor`. It raises Refused, having changed nothing, when a
rule forbids the action.

`branches` divides a namespace, `writing` records and mints names, and `reading` finds and resolves
them, with the indexes that `searching` keeps. `rekeying` follows a change of rules. They share a
name's `history`, the reading of `prefixes`, and a `snapshot` of the namespace. `sorting` gives
older names their places in a register, and `quick_models` reads rows faster than a QuerySet.
"""
