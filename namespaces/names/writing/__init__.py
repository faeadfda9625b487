"""Create and change recorded names. Forms, the API, imports, harvests and moves all write here.

Start with `batches.write_names`. A row, such as {"urn": …, "urls": […]}, passes through:

1. `rows` and `values`, which validate the row by itself, and raise the errors in `problems`.
2. `planner`, which finds the name's branch. It asks `clashes` about contradicting rows, and
   `writers` and `depositor_rights` about the actor's rights. `plans` has its options and results.
3. `outcomes`, which decides whether the row creates a name, updates one or changes nothing. It asks
   `deposits` about addresses, `column_values` about extra columns, `owners` about whose name it is,
   and `doubts` about likely typing errors. `successors` checks the name's successor.
4. `storage`, which stores the name with an entry in its history.

The other modules are:

- `minting`, which makes new names from a branch's pattern, with `mint_patterns`.
- `steps`, which splits a long batch into short transactions.
- `single_names`, which reinstates or deletes one name.
- `moved_deposits`, which applies a move of addresses to one name.
- `move_rules`, which rewrites the old URLs that a repository still sends after its site has moved.
  It uses `address_moves`, `beginnings` and `moved_starts`.
"""
