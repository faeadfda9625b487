"""The public REST API: an HTTP request in, JSON out.

`urls` leads to `views`, which read their input and write their reply with the `serializers` of
the same name. `parameters` refuses a query that a route does not know. `problems` words every
error, and `schema` describes it all as OpenAPI.
"""
