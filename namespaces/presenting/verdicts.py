"""Show the verdict on what a person typed, and what they may have meant."""

from django.utils.html import format_html
from django.utils.safestring import SafeString

from namespaces.caching import nid_index
from namespaces.names.reading.resolution import resolve_name
from urnkit.grammar import Unresolvable, Verdict, check_urn
from urnkit.nids import leaves_names_open
from urnkit.urn.display import printable
from urnkit.urn.typed import as_urn

LONGEST_BARE_IDENTIFIER = 500


def suggested_urn(text: str) -> Verdict | None:
    """Return the verdict on the URN that a bare ISBN, ISSN, DOI or UUID would be."""
    urn = as_urn(text) if len(text) <= LONGEST_BARE_IDENTIFIER else None
    return check_urn(urn, nid_index.current().entries) if urn else None


def meant_urn(verdict: Verdict) -> Verdict | None:
    return suggested_urn(verdict.input) if verdict.status == "malformed" else None


def is_only_well_formed(verdict: Verdict) -> bool:
    """Return whether a name is valid only because its namespace asks for nothing beyond §2."""
    is_open = verdict.status == "conforming" and leaves_names_open(verdict.nid or "")
    return is_open or verdict.status == "registered"


def locator(verdict: Verdict) -> str | None:
    """Return where a checked URN leads, unless it leads nowhere or has been withdrawn."""
    try:
        answer = resolve_name(verdict.input, nid_index.current())
    except Unresolvable:
        return None
    return None if answer.is_withdrawn else answer.resolution.url


def mark_fault(verdict: Verdict) -> SafeString:
    """Return a checked string, with the character at which it fails marked."""
    text = verdict.input
    at = next((each.position for each in verdict.findings if each.is_error), None)
    if at is None:
        return format_html("{}", printable(text))
    pieces = map(printable, (text[:at], text[at : at + 1] or " ", text[at + 1 :]))
    return format_html("{}<mark>{}</mark>{}", *pieces)
