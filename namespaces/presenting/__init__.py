"""What the site's pages, admin and the API all show, so that none of them imports another.

Models go in, and template context, forms or HTML come out. `requests` gathers a request's page,
and `discussion` its threads. Both keep a page small with `paging_by_size`. The templates call
`template_tags`, which use `markup`.
"""
