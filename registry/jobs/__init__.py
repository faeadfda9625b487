"""Long work, stored in the database and done outside any request.

A `task` is a function that can be run again from its start. `running` stores a call of one as a
row of `models`, claims it with a lease, and runs it. `process` is the process that does so for all
that wait, taking the accounts in turn. `admin` shows registrars those that failed.
"""
