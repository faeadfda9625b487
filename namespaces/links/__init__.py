"""Find dead addresses, and mend them.

`watching` switches checks on and gives each address a Link. `checking` works through those that are
due, and `probing` makes its requests. `results` lists and mails what they found. `moving` replaces
one beginning of addresses by another, and `following` takes the depositors along.
`figures` counts resolutions, and gathers a branch's figures.
"""
