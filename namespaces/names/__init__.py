"""The only code that changes a branch or a name, and the code that finds and resolves one.

Each function takes a `keepers.Writer`, and raises Refused, having changed nothing, when a rule
forbids the action. `scope` reads a namespace's rules and branches afresh, under its lock.

- Branches: `prefixes` reads a prefix, `delegation` opens a branch, `branch_requests` asks for one,
  and `branch_upkeep` and `confirmations` look after it.
- Writing names: `rows` checks what is said of a name, `writing` decides its outcome, and `storage`
  stores it. `minting` makes the rows from a pattern, and `loading` takes them from `files`.
  `single_names` holds what is done to one name at a time.
- Reading names: `lookup` finds one, `listing` finds many, and `resolution` gives an address.
- `rule_changes` tries new rules on the recorded names, and gives them their new keys.
  `upgrades` does that, and opens missing root branches, when a new release starts.
"""
