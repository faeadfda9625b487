"""The public REST API, under /api/v1/.

`urls` leads to the modules of `views`. Each reads its input and writes its reply with the module of
the same name in `serializers`. `parameters` refuses query parameters that a route does not know,
`problems` formats every error, and `schema` describes the API as OpenAPI.

Two other protocols are served from here too: `dnb` at /v2/, and `oai` at /oai.

The docstrings of views and serializers are published in the OpenAPI schema. Write notes for
developers as comments.
"""
