"""Find the dead addresses of names, and move addresses to a new place.

Link checks:

1. `watching` switches a branch's checks on, and `sweeping` keeps a Link row for each address.
2. `checking` is the job that works through the Links that are due. `rounds` checks many hosts
   at once, and `outages` notices when this site's own network is down.
3. `probing` checks each address, and `pacing` sends its HTTP requests. `robots_files` fetches each
   robots.txt, and `robots` says which requests it allows.
4. `findings`, `redirects` and `missing_pages` judge the replies.
5. `recording` stores each Link's health, which a maintainer can overrule in `vouching`.
6. `results` lists and mails what was found.

Moves: `moving` starts the job in which `mover` replaces one beginning of addresses by another.
`move_report` says what it did, and `staying` counts the addresses that are left on the old host.
`move_rules` stores the move as a rule for later writes. `upgrades` converts the moves that earlier
releases stored into such rules.

`figures` counts resolutions, and gathers a branch's statistics.
"""
