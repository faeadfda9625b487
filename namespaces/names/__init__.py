"""Change branches and names, and find and resolve them.

A function that writes takes a `rights.Actor`. It raises Refused, having changed nothing, when a
rule forbids the action.

- `branches` divides a namespace, and `writing` records and mints names.
- `reading` finds and resolves names, with the indexes that `searching` keeps.
- `rekeying` gives names new keys when their namespace's rules change.

The modules beside those packages are shared by them: `addresses` validates URLs, `prefixes` reads
a branch's prefix, `grammars` applies a branch's own grammar, `history` records changes, and
`snapshot` reads a namespace's rules and branches. `sorting` fills in missing sort keys.
`quick_models` reads rows faster than a QuerySet does.
"""
