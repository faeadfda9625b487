"""Help a page to show the verdict on a typed URN, and to suggest what may have been meant."""

import re
from collections.abc import Iterable
from string import digits

from django.utils.html import format_html
from django.utils.safestring import SafeString
from rapidfuzz import process
from rapidfuzz.distance import OSA

from namespaces.caching import nid_index
from namespaces.names.reading.resolution import resolve_name
from urnkit.grammar import Unresolvable, Verdict, check_urn
from urnkit.nids import leaves_names_open
from urnkit.urn import is_nid
from urnkit.urn.display import printable
from urnkit.urn.typed import as_urn

LONGEST_BARE_IDENTIFIER = 500
_SPACED_COLON = re.compile(r" *: *")


def suggested_urn(text: str) -> Verdict | None:
    """Return the verdict on the URN that a bare ISBN, ISSN, DOI or UUID would be."""
    urn = as_urn(text) if len(text) <= LONGEST_BARE_IDENTIFIER else None
    return check_urn(urn, nid_index.current().entries) if urn else None


def meant_urn(verdict: Verdict) -> Verdict | None:
    """Return `suggested_urn` for a checked text that was not a URN. This is a template filter."""
    return suggested_urn(verdict.input) if verdict.status == "malformed" else None


def near_urns(verdict: Verdict) -> list[str]:
    """Return the URNs that may have been meant by a mistyped one.

    This mends a typing error in "urn" or in the NID, and spaces around a colon. For example,
    "urn: isnb:123" gives "urn:isbn:123".
    """
    typed = verdict.input
    if verdict.status not in ("malformed", "unregistered") or len(typed) > LONGEST_BARE_IDENTIFIER:
        return []
    scheme, _, rest = _SPACED_COLON.sub(":", typed).partition(":")
    nid, _, nss = rest.partition(":")
    resembles_urn = OSA.distance(scheme.lower(), "urn") <= 1  # at most one typing error
    if not resembles_urn or not is_nid(nid) or " " in nss:
        return []
    entries = nid_index.current().entries
    if nid.lower() in entries:  # The NID is right, so only "urn" or the spaces can be wrong.
        corrected = f"urn:{nid}:{nss}"
        return [corrected] if nss and corrected.lower() != typed.lower() else []
    near = (each for each in near_nids(nid, entries) if not _differs_only_in_number(each, nid))
    return [f"urn:{each}:{nss}" for each in near]


def _differs_only_in_number(registered_nid: str, typed_nid: str) -> bool:
    """Return whether a registered NID ends in a number, and is otherwise the same as the typed one.

    Someone who types urn-4 did not mean urn-3, so urn-3 is not suggested. But "isbn" has no number,
    so it is suggested for "isbn1".
    """
    stem = typed_nid.lower().rstrip(digits)
    return registered_nid != stem and registered_nid.rstrip(digits) == stem


def near_nids(query: str, nids: Iterable[str]) -> list[str]:
    """Return the registered NIDs that a typing error could have turned into the query."""
    if len(query) <= 2:
        return []
    most_errors = 1 if len(query) < 7 else 2
    # The OSA distance counts the letters that are added, dropped, replaced or swapped.
    found = process.extract(
        query.lower(), list(nids), scorer=OSA.distance, score_cutoff=most_errors, limit=3
    )
    return [nid for nid, _, _ in found]


def is_only_well_formed(verdict: Verdict) -> bool:
    """Return whether a name is valid merely because it has the general syntax of a URN.

    That is so if its namespace has no rules that can decide more, which is the status "registered",
    or if the namespace's specification allows any NSS.
    """
    allows_any = verdict.status == "conforming" and leaves_names_open(verdict.nid or "")
    return allows_any or verdict.status == "registered"


def locator(verdict: Verdict) -> str | None:
    """Return where a checked URN leads, unless it leads nowhere or has been withdrawn."""
    try:
        answer = resolve_name(verdict.input, nid_index.current())
    except Unresolvable:
        return None
    return None if answer.is_withdrawn else answer.resolution.url


def mark_fault(verdict: Verdict) -> SafeString:
    """Return the checked text as HTML, with a <mark> around the character of its first error."""
    text = verdict.input
    at = next((each.position for each in verdict.findings if each.is_error), None)
    if at is None:
        return format_html("{}", printable(text))
    faulty = text[at : at + 1] or " "  # A text that ends too soon has its fault past the end.
    pieces = map(printable, (text[:at], faulty, text[at + 1 :]))
    return format_html("{}<mark>{}</mark>{}", *pieces)
