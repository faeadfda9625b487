"""The running server: from a listening socket to Django.

`server` starts the workers. In each, a request passes `access_log`, `shortcuts`, `read_cache`,
`uploads` and `concurrency_limits` before it reaches Django; `whole_replies` collects a reply for
them. `background_jobs` delivers mail and reminders, and `health` answers /healthz.
"""
