"""Follow a change of a namespace's rules.

`trial` tries new rules on the recorded names. `rule_changes` then gives the names their new
keys. `upgrades` does that when a new release starts.
"""
