"""What public pages, admin and the API all show, so that none of them imports another.

Models go in, and template context, forms or HTML come out. `round_context` gathers a request's
page with `changed_fields`, `stages`, `urn_trial` and `discussion`, which places `threads` under
their fields. The templates then call `template_tags`, `text_to_html` and `markdown_to_html`.
"""
