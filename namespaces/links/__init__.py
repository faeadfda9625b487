"""Find dead addresses, and mend them.

`watching` switches checks on and gives each address a Link. `checking` works through those that are
due, and `probing` makes its requests, as far as `robots` allows. `findings` and `redirects` judge
the replies, and `recording` turns that into a link's health, which `vouching` can overrule.
`results` lists and mails what was found. `moving` replaces one beginning of addresses by another,
`staying` counts what it leaves behind, and `move_rules` keeps the move as a rule. `upgrades` makes
rules of the moves that earlier releases stored.
`figures` counts resolutions, and gathers a branch's figures.
"""
