"""Act on a form only once, however often it is sent, as by a double click or a reload.

`{% csrf_token %}` gives each form a hidden field with a random value, `once`. The middleware hashes
each POST's URL, fields and files, and stores a Receipt for that hash. A later POST with the same
hash never reaches its view, and gets the first one's reply. Autosave leaves the field out, since
each of its sends is meant.

The stored reply may hold cookies or a new token. So it is encrypted with the POST's hash as the
secret, and the receipt is stored under a hash of that hash.
"""

import hashlib
import json
import secrets
import time
from contextlib import suppress
from datetime import timedelta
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
# Longer than any request. After it, a first send that never finished is taken to have died.
LEASE = timedelta(seconds=60)
WAIT_SECONDS = 10
DOUBLE_CLICK = timedelta(seconds=10)
CLICKED_TWICE = "The form arrived twice, as it does after a double click, and counted only once."
SENT_EARLIER = "This form had been sent before, and counted only once."

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Stand in for Django's tag, which is the one thing that every form calls."""
    field = '{}<input type="hidden" name="once" value="{}">'
    return format_html(field, CsrfTokenNode().render(context), secrets.token_hex(12))


def as_outcome(response: HttpResponse) -> HttpResponse:
    """Mark a page that shows what a form has done. A redirect needs no mark."""
    response.is_outcome = True  # type: ignore[attr-defined]
    return response


def forget_old_receipts() -> None:
    Receipt.objects.filter(created__lt=timezone.now() - KEEP_RECEIPTS_FOR).delete()


class SentOnce:
    """The middleware. It comes before those that set cookies, so that it can store them."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if secret := getattr(request, "first_send", None):
            receipt = Receipt.objects.filter(digest=_digest(secret))
            with suppress(*outage.ERRORS):  # The reply is true all the same.
                if _has_acted(response):
                    receipt.update(outcome=seal(_outcome(request, response), secret))
                else:  # It was refused or only shown, so it may be sent again.
                    receipt.delete()
        return response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        """Return None to let a first send through. A second waits for the first one's reply."""
        # The API has keys of its own, and htmx asks only for checks.
        is_exempt = hasattr(view, "csrf_exempt") or "HX-Request" in request.headers
        if request.method != "POST" or is_exempt or not request.POST.get("once"):
            return None
        if not request.user.is_authenticated:
            try:
                throttle(request, "anonymous_form")  # Each receipt is a write.
            except Throttled:
                return too_many_requests(request)
        secret = _hash_of_post(request)
        deadline = time.monotonic() + WAIT_SECONDS
        while time.monotonic() < deadline:
            receipt, is_first = Receipt.objects.get_or_create(digest=_digest(secret))
            if receipt.outcome:
                return _replay(request, receipt, unseal(receipt.outcome, secret))
            if is_first or _takes_over(receipt):
                request.first_send = secret  # type: ignore[attr-defined]
                return None
            time.sleep(0.05)
        return busy(request)


def _has_acted(response: HttpResponse) -> bool:
    """Return whether a reply shows that the form was acted on, and not refused or only shown."""
    if response.status_code not in (302, 303):
        return hasattr(response, "is_outcome")
    # Someone who is sent to sign in, and then to come back, has had nothing done yet.
    target = urlsplit(response["Location"])
    sign_in_pages = (reverse(settings.LOGIN_URL), reverse("admin:login"))
    return not (target.path in sign_in_pages and target.query)


def _takes_over(receipt: Receipt) -> bool:
    """Claim the receipt of a first send that died unanswered, and return whether that worked."""
    now = timezone.now()
    if receipt.created >= now - LEASE:
        return False
    abandoned = Receipt.objects.filter(pk=receipt.pk, outcome="", created__lt=now - LEASE)
    return bool(abandoned.update(created=now))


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


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def _identity(cookies: dict[str, str]) -> list[str]:
    """Return the cookies that tell one browser and one sign-in from another."""
    names = settings.CSRF_COOKIE_NAME, settings.SESSION_COOKIE_NAME
    return [cookies.get(name, "") for name in names]


def _outcome(request: HttpRequest, response: HttpResponse) -> dict[str, Any]:
    """Return all that `_replay` needs to give this reply again."""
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
    """Return the first send's reply, unless this one comes from another browser or sign-in."""
    if outcome is None or _identity(request.COOKIES) not in outcome["identities"]:
        return None
    target = outcome["location"]
    response = HttpResponseRedirect(target) if target else HttpResponse(outcome["body"])
    add_never_cache_headers(response)
    for cookie in outcome["cookies"]:
        response.cookies.load(cookie)
    is_late = timezone.now() > receipt.created + DOUBLE_CLICK
    first_messages = json.loads(outcome["messages"], cls=MessageDecoder)
    if target and (first_messages or is_late):
        for message in first_messages:
            if message not in messages.get_messages(request):  # The first reply may have left it.
                messages.add_message(request, message.level, message.message)
        messages.info(request, SENT_EARLIER if is_late else CLICKED_TWICE)
    return response
