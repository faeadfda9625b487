"""The 413 page that gives a person back the text of a form that was too large."""

import io
import secrets
from itertools import chain

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from .error_replies import TITLES, UNTYPED, error
from .form_bodies import read_fields
from .throttle import Throttled, throttle


def hand_back(request: HttpRequest, detail: str, most_bytes: int) -> HttpResponse:
    """Copy each field from the body into a form that can be shortened and sent again.

    That form carries only the token that came with the request, so it lends no authority.
    """
    without_text = f"{detail} Go back to get your text."
    try:
        throttle(request, "keep_work")
    except Throttled:
        return error(request, 413, without_text)
    context = {"title": TITLES[413], "detail": detail, "slot": SLOT}
    head, tail = render_to_string("too_large.html", context, request).encode().split(SLOT.encode())
    page = io.BytesIO()
    page.write(head)
    for name, pieces in read_fields(request):
        start = next(filter(None, pieces), b"")
        if (name, start) == ("action", b"autosave"):
            return JsonResponse({"error": f"{detail} Shorten the text to save it."}, status=413)
        if not name:
            continue
        field = {"name": name, "slot": SLOT, "is_hidden": name in UNTYPED or not start}
        field["label"] = name.replace("_", " ").capitalize()
        before, after = render_to_string("parts/handed_back.html", field).split(SLOT)
        page.write(before.encode())
        for piece in chain([start], pieces):
            page.write(in_textarea(piece))
            if page.tell() > most_bytes:
                return error(request, 413, without_text)
        page.write(after.encode())
    page.write(tail)
    return HttpResponse(page.getvalue(), status=413)


# A template copies its text once for each enclosing tag, so a large text goes into the page as
# bytes, where the template printed this. Nobody can type it, since it is never sent.
SLOT = secrets.token_hex(16)


def in_textarea(text: bytes) -> bytes:
    """Escape the only two characters that mean anything inside <textarea>."""
    return text.replace(b"&", b"&amp;").replace(b"<", b"&lt;")
