"""Say what happens to mail on a site that has no mail server, for pages and commands to show.

Without EMAIL_URL, a site with a public URL keeps its mail in the outbox. One without a public URL
prints its mail in the terminal.
"""

from allauth.core import context
from django import template
from django.conf import settings
from django.contrib import messages

NOT_SENT = "No mail was sent, since this site has no mail server yet. It waits until there is one."

register = template.Library()


@register.simple_tag
def mail_waits() -> bool:
    """Return whether mail stays in the outbox: the site is public, and has no mail server."""
    return not settings.MAIL_CONNECTION


@register.simple_tag
def mail_is_printed() -> bool:
    return ".console." in settings.MAIL_CONNECTION.get("backend", "")


def warn_if_mail_waits() -> None:
    """Tell whoever has just caused a message in their browser that it has not gone."""
    request = context.request
    if not mail_waits() or request is None or not request.session.session_key:
        return
    if not hasattr(request, "knows_that_mail_waits"):
        request.knows_that_mail_waits = True
        messages.warning(request, NOT_SENT)
