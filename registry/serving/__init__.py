"""The running server: from a listening socket to Django.

`server` starts the workers. In each, a request passes `read_cache` before it reaches Django,
`background_jobs` delivers mail and reminders, and `health` answers /healthz.
"""
