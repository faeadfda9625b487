"""Background jobs: long work that is stored in the database, and done outside any request.

A task is a function that can safely be run again from its start. A job is one call of a task.

- `models` has the Job table, which is the queue.
- `defining` marks a function as a task.
- `running` stores a job and runs it, and `leases` lets only one process do so at a time.
- `process` is the job process, which runs the waiting jobs in the order that `choosing` gives.
- `clearing` deletes old jobs.
- `admin` shows the jobs to registrars, who can retry one that has failed.
"""
