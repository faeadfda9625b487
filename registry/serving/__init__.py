"""The running server: from a listening socket to Django.

`server` starts the workers, and through `children` the job process with its `chores`. In a worker,
a request passes `access_log`, `shortcuts`, `read_cache`, `uploads` and `concurrency_limits` before
it reaches Django. `whole_replies` collects a reply for them, and `downloads` sends one that is too
large for that. `health` answers /healthz.
"""
