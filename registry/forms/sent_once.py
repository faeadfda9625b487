"""Act on a form only once, however often it is sent, as by a double click or a reload.

`{% csrf_token %}` gives each form a hidden field with a random value, `once`. The middleware hashes
each POST's URL, fields and files, and stores a Receipt for that hash. A later POST with the same
hash never reaches its view, and gets the first one's reply. Autosave leaves the field out, since it
posts the same form many times on purpose.

The stored reply, which is called the outcome, may hold cookies or a new token. So it is encrypted,
with the POST's hash as the secret. The receipt's key is a second hash, made from that secret, so
the database never holds the secret itself.
"""

import hashlib
import json
import secrets
import time
from contextlib import suppress
from datetime import timedelta
from http.cookies import SimpleCookie
from typing import Any
from urllib.parse import urlsplit

from django import template
from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.defaulttags import CsrfTokenNode
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.html import format_html

from registry.database import outage
from registry.database.sealing import seal, unseal
from registry.http.error_replies import busy, too_many_requests
from registry.http.response_headers import Handler
from registry.http.throttle import Throttled, throttle

from .models import Receipt

KEEP_RECEIPTS_FOR = timedelta(days=1)
# This is longer than any request. If a receipt still has no outcome after this time, the process
# that handled the first POST is assumed to have died.
LEASE = timedelta(seconds=60)
WAIT_SECONDS = 10  # how long a repeated POST waits for the reply to the first
DOUBLE_CLICK = timedelta(seconds=10)  # A repeat within this time is taken to be a double click.
CLICKED_TWICE = "The form arrived twice, as it does after a double click, and counted only once."
SENT_EARLIER = "This form had been sent before, and counted only once."

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Replace Django's tag with one that also adds `once`, so that every form gets that field."""
    field = '{}<input type="hidden" name="once" value="{}">'
    return format_html(field, CsrfTokenNode().render(context), secrets.token_hex(12))


def as_outcome(response: HttpResponse) -> HttpResponse:
    """Mark a page as the result of a form that was acted on, so that a repeat gets the same page.

    A redirect needs no mark.
    """
    response.is_outcome = True  # type: ignore[attr-defined]
    return response


def forget_old_receipts() -> None:
    Receipt.objects.filter(created__lt=timezone.now() - KEEP_RECEIPTS_FOR).delete()


class SentOnce:
    """The middleware. It is listed before those that set cookies, so it can store the cookies."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        """Return None to let a POST reach its view. For a repeat, return the first POST's reply."""
        # The API has idempotency keys instead. Requests from htmx only check input, and change
        # nothing.
        is_exempt = hasattr(view, "csrf_exempt") or "HX-Request" in request.headers
        if request.method != "POST" or is_exempt or not request.POST.get("once"):
            return None
        if not request.user.is_authenticated:
            try:
                # Each receipt is a database write, so limit how many a stranger can cause.
                throttle(request, "anonymous_form")
            except Throttled:
                return too_many_requests(request)
        post_hash = _hash_of_post(request)
        deadline = time.monotonic() + WAIT_SECONDS
        while time.monotonic() < deadline:
            receipt, is_first = Receipt.objects.get_or_create(digest=_receipt_key(post_hash))
            if receipt.outcome:
                return _replay(request, receipt, unseal(receipt.outcome, post_hash))
            if is_first or _try_to_take_over(receipt):
                request.first_post_hash = post_hash  # type: ignore[attr-defined]
                return None
            time.sleep(0.05)  # The first POST is still being handled.
        return busy(request)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        """Get the reply, and store it in the receipt if this was a form's first POST."""
        response = self.get_response(request)  # Django calls `process_view` during this.
        # A repeat gets the first reply's cookies only now. If the first POST replaced the session,
        # as signing in does, Django has just found the old one gone and deleted its cookie.
        for cookie in getattr(request, "replayed_cookies", []):
            response.cookies.update(SimpleCookie(cookie))
        # `process_view` has set this attribute if it let a POST through to its view.
        if post_hash := getattr(request, "first_post_hash", None):
            receipt = Receipt.objects.filter(digest=_receipt_key(post_hash))
            # The view has done its work, so send its reply even if the receipt cannot be saved.
            with suppress(*outage.ERRORS):
                if _has_acted(response):
                    receipt.update(outcome=seal(_outcome_to_store(request, response), post_hash))
                else:  # It was refused or only shown, so it may be sent again.
                    receipt.delete()
        return response


def _hash_of_post(request: HttpRequest) -> str:
    """Return a hash of all that was sent."""
    content = hashlib.sha256(request.get_full_path().encode())
    for name, values in sorted(request.POST.lists()):
        for text in (name, *values):
            content.update(hashlib.sha256(text.encode(errors="replace")).digest())
    for name in request.FILES:
        file: Any = request.FILES[name]
        for chunk in file.chunks():
            content.update(chunk)
        file.seek(0)
    return content.hexdigest()


def _receipt_key(post_hash: str) -> str:
    return hashlib.sha256(post_hash.encode()).hexdigest()


def _try_to_take_over(receipt: Receipt) -> bool:
    """Take over a receipt whose first POST was never answered. Return whether that worked."""
    now = timezone.now()
    if receipt.created >= now - LEASE:
        return False
    abandoned = Receipt.objects.filter(pk=receipt.pk, outcome="", created__lt=now - LEASE)
    return bool(abandoned.update(created=now))


def _has_acted(response: HttpResponse) -> bool:
    """Return whether a reply shows that the form was acted on, and not refused or only shown."""
    if response.status_code not in (302, 303):
        return hasattr(response, "is_outcome")
    # Someone who is sent to sign in, and then to come back, has had nothing done yet.
    target = urlsplit(response["Location"])
    sign_in_pages = (reverse(settings.LOGIN_URL), reverse("admin:login"))
    must_sign_in_first = target.path in sign_in_pages and target.query  # as in "?next=…"
    return not must_sign_in_first


def _identity(cookies: dict[str, str]) -> list[str]:
    """Return the cookies that tell one browser and one sign-in from another."""
    names = settings.CSRF_COOKIE_NAME, settings.SESSION_COOKIE_NAME
    return [cookies.get(name, "") for name in names]


def _outcome_to_store(request: HttpRequest, response: HttpResponse) -> dict[str, Any]:
    """Return all that `_replay` needs to give this reply again."""
    # Django's messages are stored separately below, so their cookie is left out.
    cookies = {name: cookie for name, cookie in response.cookies.items() if name != "messages"}
    after = request.COOKIES | {name: cookie.value for name, cookie in cookies.items()}
    return {
        # After a double click, the browser may or may not have the first reply's cookies.
        "identities": [_identity(request.COOKIES), _identity(after)],
        "location": response.get("Location"),
        "cookies": [cookie.OutputString() for cookie in cookies.values()],
        "messages": json.dumps(list(messages.get_messages(request)), cls=MessageEncoder),
        "body": response.text,
    }


def _replay(request: HttpRequest, receipt: Receipt, outcome: Any) -> HttpResponse | None:
    """Rebuild the first POST's reply from `outcome`, the dictionary that `_outcome_to_store` made.

    Return None, so that the view runs, if the outcome could not be decrypted or if this POST comes
    from another browser or sign-in.
    """
    if outcome is None or _identity(request.COOKIES) not in outcome["identities"]:
        return None
    target = outcome["location"]
    response = HttpResponseRedirect(target) if target else HttpResponse(outcome["body"])
    add_never_cache_headers(response)
    request.replayed_cookies = outcome["cookies"]  # type: ignore[attr-defined]
    is_late = timezone.now() > receipt.created + DOUBLE_CLICK
    first_messages = json.loads(outcome["messages"], cls=MessageDecoder)
    # On a redirect, repeat the first reply's messages and say that the form counted only once. That
    # is skipped after a double click whose first reply had no message.
    if target and (first_messages or is_late):
        for message in first_messages:
            # The browser may already have this message, from the first reply's cookie.
            if message not in messages.get_messages(request):
                messages.add_message(request, message.level, message.message)
        messages.info(request, SENT_EARLIER if is_late else CLICKED_TWICE)
    return response
