"""Act on a form once, however often it is sent.

`{% csrf_token %}` gives each form a random field, `once`. A POST with the same address, fields and
files as an earlier one is a second send. It never reaches its view, and gets the first one's reply.
Autosave leaves the field out, since each of its sends is meant.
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

KEPT = timedelta(days=1)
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
    Receipt.objects.filter(created__lt=timezone.now() - KEPT).delete()


class SentOnce:
    """It stands outside the middleware that sets cookies, since they are part of the outcome."""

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
        # The API has keys of its own, and htmx asks only for checks.
        is_exempt = hasattr(view, "csrf_exempt") or "HX-Request" in request.headers
        if request.method != "POST" or is_exempt or not request.POST.get("once"):
            return None
        if not request.user.is_authenticated:
            try:
                throttle(request, "anonymous_form")  # Each receipt is a write.
            except Throttled:
                return too_many_requests(request)
        secret, deadline = _content(request), time.monotonic() + WAIT_SECONDS
        while time.monotonic() < deadline:
            receipt, is_first = Receipt.objects.get_or_create(digest=_digest(secret))
            if receipt.outcome:
                return _again(request, receipt, unseal(receipt.outcome, secret))
            if is_first or _takes_over(receipt):
                request.first_send = secret  # type: ignore[attr-defined]
                return None
            time.sleep(0.05)
        return busy(request)


def _has_acted(response: HttpResponse) -> bool:
    if response.status_code not in (302, 303):
        return hasattr(response, "is_outcome")
    # Someone who is sent to sign in, and then to come back, has had nothing done yet.
    target = urlsplit(response["Location"])
    sign_in_pages = (reverse(settings.LOGIN_URL), reverse("admin:login"))
    return not (target.path in sign_in_pages and target.query)


def _takes_over(receipt: Receipt) -> bool:
    now = timezone.now()
    dead = Receipt.objects.filter(pk=receipt.pk, outcome="", created__lt=now - LEASE)
    return receipt.created < now - LEASE and bool(dead.update(created=now))


def _content(request: HttpRequest) -> str:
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
    names = settings.CSRF_COOKIE_NAME, settings.SESSION_COOKIE_NAME
    return [cookies.get(name, "") for name in names]


def _outcome(request: HttpRequest, response: HttpResponse) -> dict[str, Any]:
    cookies = {name: each for name, each in response.cookies.items() if name != "messages"}
    after = request.COOKIES | {name: each.value for name, each in cookies.items()}
    return {
        # After a double click, the browser may or may not have the first reply's cookies.
        "identities": [_identity(request.COOKIES), _identity(after)],
        "location": response.get("Location"),
        "cookies": [each.OutputString() for each in cookies.values()],
        "messages": json.dumps(list(messages.get_messages(request)), cls=MessageEncoder),
        "body": response.text,
    }


def _again(request: HttpRequest, receipt: Receipt, outcome: Any) -> HttpResponse | None:
    """Return the first send's reply, unless this one comes from another browser or sign-in."""
    if outcome is None or _identity(request.COOKIES) not in outcome["identities"]:
        return None
    target = outcome["location"]
    response = HttpResponseRedirect(target) if target else HttpResponse(outcome["body"])
    add_never_cache_headers(response)
    for cookie in outcome["cookies"]:
        response.cookies.load(cookie)
    is_late = timezone.now() > receipt.created + DOUBLE_CLICK
    said = json.loads(outcome["messages"], cls=MessageDecoder)
    if target and (said or is_late):
        for each in said:
            if each not in messages.get_messages(request):  # The first reply may have left it.
                messages.add_message(request, each.level, each.message)
        messages.info(request, SENT_EARLIER if is_late else CLICKED_TWICE)
    return response
