"""Code that prepares things for display, and that the site's pages, admin and the API share.

It lies here so that none of those three has to import another. Models go in, and template context,
forms or HTML come out. `requests` gathers a request's page, and `discussion` its threads. Both keep
a page small with `paging_by_size`. The templates call `template_tags`, which use `markup`.
"""
