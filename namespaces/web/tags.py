"""Template tags and filters, available in every template."""

import textwrap

from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def site_name() -> str:
    return settings.SITE_NAME


@register.simple_tag
def site_url() -> str:
    return settings.SITE_URL


@register.filter
def quoted(text: str) -> str:
    """Set a person's words apart in mail, so that they cannot pass for the registry's."""
    return textwrap.indent(text, "> ", lambda line: True)
