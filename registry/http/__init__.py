"""What every HTTP request and reply passes through, whichever view serves it.

On the way in, `input_limits` refuses what is too large or unreadable, `unsent_forms` keeps a
form whose sign-in has ended, and `throttle` counts costly actions. On the way out,
`error_replies` words a failure and `response_headers` adds the caching and security headers.
"""
