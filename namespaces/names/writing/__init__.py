"""Record names, and change them.

`rows` checks what is said of a name, with the readers in `values`. `batches` decides who may write
it, `outcomes` what that does, and `successors` whether its successor can be one. `storage` stores
it. `minting` makes the rows from `mint_patterns`. `single_names` holds what is done to one name at
a time, and `steps` writes a long batch in short transactions. `move_rules` turns a depositor's old
addresses into new ones, as `address_moves` says. `deposits` keeps each writer to its own
addresses, and `owners` passes a name from one to another.
"""
