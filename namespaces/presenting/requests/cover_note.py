"""Keep a cover note from one page to the next, until its round is submitted."""

from django.http import HttpRequest

from namespaces.models import Request
from urnkit.urn import limits

KEY = "cover_notes"


def cover_note(request: HttpRequest, req: Request) -> str:
    """Return the note that this form carries, or else the one that was kept."""
    return str(request.POST.get("cover_note", request.session.get(KEY, {}).get(str(req.pk), "")))


def keep_cover_note(request: HttpRequest, req: Request, note: str | None = None) -> None:
    """Keep the note of the form that was posted, or the one given. An empty one is forgotten."""
    note = cover_note(request, req) if note is None else note
    before = request.session.get(KEY, {})
    notes = before | {str(req.pk): note[: limits.FIELD_LENGTH]}
    if (notes := {key: text for key, text in notes.items() if text}) != before:
        request.session[KEY] = notes
