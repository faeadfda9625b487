"""Give recorded names new keys when their namespace's rules change.

A name is stored under its equivalence key, which the rules decide. If new rules ignore letter case,
for example, the key of urn:example:A becomes urn:example:a.

`trial` works out the new keys and reports any harm, without changing anything. `storing_keys` then
stores them. `rule_changes` runs both, and `upgrades` starts that when a new release has changed
built-in rules.
"""
