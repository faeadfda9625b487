"""What every HTTP request and reply passes through, whichever view serves it.

On the way in, `input_limits` refuses what is too large or unreadable, and `resolver_links` finds
the URN in a link. `throttle` counts costly actions by `client_address`.

On the way out, `error_replies` words a failure, `response_headers` adds the caching and security
headers, and `protocol` compresses or answers 304, as `negotiation` reads the client's wishes.
`short_logs` keeps tracebacks of outages and unknown hosts out of the log.

`fetching` is the one client for users' addresses, and `public_addresses` is its guard.
"""
