"""The running server: from a listening socket to Django.

`server` starts the workers, and through `children` the job process with its `chores`.

A worker has one event loop, which does all the waiting for clients. `messages` turns ASGI into a
request and a reply. The request passes `access_log`, `shortcuts` and `read_cache`. Then
`dispatching` receives its body with `bodies`, and has `handler` call Django. Nothing queries the
database in the event loop: that is done in the pools of `threads`. `health` answers /healthz.
"""
