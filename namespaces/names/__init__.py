"""Change branches and names, and find and resolve them.

A branch is the part of a namespace whose names begin with one prefix. It has its own maintainers.

A function that writes takes a `rights.Actor`. It raises Refused, having changed nothing, when a
rule forbids the action.

- `branches` divides a namespace, and `writing` records names and mints new ones.
- `reading` finds and resolves names, with the indexes that `searching` keeps.
- `rekeying` gives names new keys when their namespace's rules change.

Those packages share these modules:

- `addresses` validates URLs, and `prefixes` reads a branch's prefix, with `completions`.
- `grammars` applies a branch's own grammar, and `history` records changes.
- `snapshot` reads a namespace's rules and branches, and `branch_finder` finds a key's branch.
- `sorting` fills in missing sort keys.
- `quick_models` reads rows faster than a QuerySet does.
"""
