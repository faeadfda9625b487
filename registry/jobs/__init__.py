"""Background jobs: long work that is stored in the database, and done outside any request.

A task is a function that can safely be run again from its start. A job is one call of a task.

- `models` has the Job table, which is the queue.
- `running` stores a job, claims it and runs it.
- `process` is the job process, which runs all the jobs that wait, taking the accounts in turn.
- `admin` shows the jobs to registrars, who can retry one that has failed.
"""
