"""Check the example URNs in a template: each must be well formed, and in the right namespace.

A template may rightly cite another namespace's name for comparison. Such a name is reported only if
it seems to be meant as one of the template's own, such as "urn:example:1" in a request for
"sheets".

In this file, `nid` is the template's NID, and `mention.nid` is the NID of a name in its text.
`template_shows_own` and `field_shows_own` say whether the whole template, or the field that is
being checked, has any name in the template's own namespace.
"""

import re
from collections.abc import Iterator
from itertools import islice

from rapidfuzz.distance import OSA

from urnkit.registration.template.fields import PLACEHOLDER_NID, Template
from urnkit.registration.template.placeholders import fill_placeholder
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import Finding, NidSet, is_nid

from .mentioned_urns import Mention, mentions

_MOST_FINDINGS_PER_FIELD = 10
# Words which show that a name from another namespace is cited on purpose.
_COMPARES = re.compile(
    r"equivalen|compar|unlike|instead|legacy|former|previous|earlier|existing|replac|similar"
    r"|correspond|convert|\bmap|embed|interoper|\b(?:an)?other\b|experimental|deprecat|rather than",
    re.I,
)
_NAME = re.compile(r"urn:\S+", re.I)
# A placeholder where the NID goes, as in "urn:NID:NSS".
_STANDS_FOR_A_NID = re.compile(r"nid|namespace(?:-?id)?|x{3,}", re.I)


def check_examples(template: Template, nid: str, registered: NidSet) -> Iterator[Finding]:
    """Report malformed and misplaced examples. `nid` is in lower case, and may be empty."""
    template_shows_own = any(f"urn:{nid}:" in text.lower() for text in template.texts().values())
    for field, text in template.texts().items():
        if nid.startswith("urn-"):  # An informal namespace's examples may say "urn-N" for its NID.
            text = fill_placeholder(text, nid)
        findings = _check_field(field, text, nid, registered, template_shows_own)
        yield from islice(findings, _MOST_FINDINGS_PER_FIELD)


def _check_field(
    field: str, text: str, nid: str, registered: NidSet, template_shows_own: bool
) -> Iterator[Finding]:
    """Yield at most one finding for each different name in a field.

    A template that shows none of its own names may have put them all in the wrong namespace, so its
    names get a strict check first. Any name without a finding then gets the usual check.
    """
    by_text = {mention.text: mention for mention in mentions(text) if not mention.is_counterexample}
    field_shows_own = any(mention.nid == nid for mention in by_text.values())
    for mention in by_text.values():
        finding = None
        if not template_shows_own:
            finding = _check_strictly(mention, field, nid, registered)
        if finding is None:
            finding = _check_as_usual(mention, field, nid, registered, field_shows_own)
        if finding is not None:
            yield finding


def _check_strictly(mention: Mention, field: str, nid: str, registered: NidSet) -> Finding | None:
    """Return a finding if a name of another namespace has `nid` as a branch, or is no citation."""
    if not is_nid(nid) or mention.nid == nid or _STANDS_FOR_A_NID.fullmatch(mention.nid):
        return None
    nss_parts = mention.text.lower().split(":")[2:]
    if nid in nss_parts:  # such as "urn:example:sheets:1" in a request for "sheets"
        message = (
            f"{quote_excerpt(mention.text)} lies in the namespace “{mention.nid}”, where “{nid}” "
            "is only a branch. A branch is assigned by that namespace's owner, and needs no NID. "
            f"To register a NID, start your names with “urn:{nid}:”."
        )
        return Finding(
            "example-other-namespace", "warning", field, message, "6.4.2", example=mention.text
        )
    is_cited = mention.nid in registered or mention.nid == "example" or _is_compared(mention)
    if is_cited or field == "syntax":  # For Syntax, the usual check is strict enough.
        return None
    return _wrong_namespace(mention, field, nid)


def _is_compared(mention: Mention) -> bool:
    """Return whether the prose around a name has a word such as "unlike" or "formerly"."""
    return _COMPARES.search(_NAME.sub("", mention.context)) is not None


def _check_as_usual(
    mention: Mention, field: str, nid: str, registered: NidSet, field_shows_own: bool
) -> Finding | None:
    """Return a finding if a name is malformed, or seems to be in another namespace by mistake."""
    is_own = mention.nid == nid
    # A pattern, such as "urn:sheets:{number}", is not meant to be a valid URN.
    must_be_well_formed = (is_own or field == "syntax") and not mention.is_pattern
    if must_be_well_formed and (fault := mention.fault):
        message = (
            f"The example {quote_excerpt(mention.text)} is not a well-formed URN. {fault.cause}"
        )
        return Finding(
            "example-malformed",
            "warning",
            field,
            message,
            fault.section,
            position=fault.position,
            example=mention.text,
        )
    if is_own or not is_nid(nid):
        return None
    if _looks_like_mistake(mention, field, nid, registered, field_shows_own):
        return _wrong_namespace(mention, field, nid)
    return None


def _wrong_namespace(mention: Mention, field: str, nid: str) -> Finding:
    # `nid` is in lower case, but the placeholder is shown as "urn-N".
    wanted = PLACEHOLDER_NID if nid == PLACEHOLDER_NID.lower() else nid
    message = (
        f"{quote_excerpt(mention.text)} lies in the namespace “{mention.nid}”. If it is meant as "
        f"one of your names, start it with “urn:{wanted}:”."
    )
    return Finding(
        "example-other-namespace", "warning", field, message, "6.4.2", example=mention.text
    )


def _looks_like_mistake(
    mention: Mention, field: str, nid: str, registered: NidSet, field_shows_own: bool
) -> bool:
    """Return whether a name of another namespace looks like a mistake and not a citation."""
    if _STANDS_FOR_A_NID.fullmatch(mention.nid) or _is_compared(mention):
        return False
    is_known = mention.nid in registered and mention.nid != "example"
    if field != "syntax":  # Other fields often cite names, so only a typo of the NID is a mistake.
        is_typo = OSA.distance(mention.nid, nid) <= 1  # one letter wrong, or two swapped
        return is_typo and not is_known
    # In Syntax, a name counts as a citation only if its namespace is registered, the field also
    # shows the template's own names, and the prose does not offer the name as an example.
    if not is_known or not field_shows_own:
        return True
    prose = mention.context.replace(mention.text, "")
    is_called_an_example = re.search(r"example|e\.g\.", prose, re.I) is not None
    return is_called_an_example and not mention.is_pattern
