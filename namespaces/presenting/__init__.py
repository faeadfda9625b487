"""Code that prepares things for display, and that the site's pages, admin and the API share.

It is a separate package so that none of those three has to import another. Its functions take
models, and return template context, forms or HTML. The main parts are:

- `requests` builds the context of a request's page, and `discussion` that of its comment threads.
- `paging_by_size` limits how much text those pages show at once.
- `template_tags` has the tags and filters that templates call.
- `markup` turns people's text and grammars into safe HTML.
"""
