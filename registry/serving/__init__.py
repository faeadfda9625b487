"""The running server: from a listening socket to Django.

`server` starts the web workers. `children` keeps the job process running beside them, and `chores`
lists the work that this process does on a schedule.

Each worker has one event loop, which does all the waiting for clients. A request passes through
these modules, in this order:

- `messages` turns ASGI's messages into a request, and a reply back into messages.
- `access_log` logs the request, if the log is on.
- `shortcuts` answers it, if it is an ordinary check or resolution of a URN.
- `read_cache` answers it, if the reply is cached.
- `dispatching` receives its body with `bodies`, and has `handler` call Django.

The event loop never queries the database. `threads` and `batcher` have the threads that do.
`health` is the view for /healthz.
"""
