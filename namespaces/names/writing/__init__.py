"""Create and change recorded names. Forms, the API, imports, harvests and moves all write here.

Start with `batches.write_names`. A row, such as {"urn": …, "urls": […]}, passes through:

1. `rows` and `values`, which validate the row by itself, and raise the errors in `problems`.
2. `batches`, which finds the name's branch, and `writers`, which checks the actor's rights there.
3. `outcomes`, which decides whether the row creates a name, updates one or changes nothing. It
   asks `deposits` about addresses, `owners` about whose name it is, and `doubts` about likely
   typing errors. `successors` checks the name's successor.
4. `storage`, which stores the name with an entry in its history.

`minting` makes rows from a branch's pattern, with `mint_patterns`. `steps` splits a long batch into
short transactions. `single_names` reinstates or deletes one name. `move_rules` turns a depositor's
old addresses into new ones, with `address_moves` and `beginnings`.
"""
