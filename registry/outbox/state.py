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
    """Return whether mail is printed in the terminal instead of being sent."""
    return ".console." in settings.MAIL_CONNECTION.get("backend", "")


def warn_if_mail_waits() -> None:
    """If the site has no mail server, warn the person whose request has just queued a message."""
    request = context.request  # allauth keeps the current request here. A job has none.
    if not mail_waits() or request is None:
        return
    if not request.session.session_key:  # A client of the API, say, would never see the warning.
        return
    # Warn only once, however many messages the request queues.
    if not hasattr(request, "knows_that_mail_waits"):
        request.knows_that_mail_waits = True
        messages.warning(request, NOT_SENT)
