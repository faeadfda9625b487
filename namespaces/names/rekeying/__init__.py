"""Follow a change of a namespace's rules.

`rule_changes` tries new rules on the recorded names, with `lost_equivalence`, and gives the names
their new keys. `upgrades` does that when a new release starts.
"""
