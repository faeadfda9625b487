"""HTTP handling that all views share, and the client with which the site fetches URLs.

For requests:

- `input_limits` refuses a request that is too large or unreadable.
- `resolver_links` finds the URN in a link.
- `read_only` says which requests change nothing, and lets the server cache their replies.
- `throttle` limits how often a client may take a costly action.
- `client_address` finds the client's IP address.
- `negotiation` reads which formats the client accepts.

For replies:

- `error_replies` makes the error pages, and their equivalents in JSON.
- `response_headers` adds the caching and security headers.
- `protocol` compresses a reply, or answers 304.
- `short_logs` keeps repeated tracebacks out of the log.

`fetching` fetches URLs that users give, and `public_addresses` says which hosts it may connect to.
`guarded_connections` enforces that and the time limit, and `fetch_errors` has the exceptions.
"""
