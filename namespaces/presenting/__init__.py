"""What public pages, admin and the API all show, so that none of them imports another.

Models go in, and template context, forms or HTML come out. `round_context` gathers a request's
page with `changed_fields`, and the templates then call `template_tags` and `text_to_html`.
"""
