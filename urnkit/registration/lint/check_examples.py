"""Findings about the URNs that a template shows."""

import re
from collections.abc import Iterator
from itertools import islice

from rapidfuzz.distance import OSA

from urnkit.registration.template.fields import PLACEHOLDER_NID, Template
from urnkit.registration.template.placeholders import fill_placeholder
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import Finding, NidSet, is_nid

from .mentioned_urns import Mention, mentions

_MOST_PER_FIELD = 10
_COMPARES = re.compile(
    r"equivalen|compar|unlike|instead|legacy|former|previous|earlier|existing|replac|similar"
    r"|correspond|convert|\bmap|embed|interoper|\b(?:an)?other\b|experimental|deprecat|rather than",
    re.I,
)
_NAME = re.compile(r"urn:\S+", re.I)
_STANDS_FOR_A_NID = re.compile(r"nid|namespace(?:-?id)?|x{3,}", re.I)


def check_examples(template: Template, nid: str, registered: NidSet) -> Iterator[Finding]:
    """Report malformed and misplaced examples. `nid` is in lower case, and may be empty."""
    is_shown = any(f"urn:{nid}:" in text.lower() for text in template.texts().values())
    for field, text in template.texts().items():
        text = fill_placeholder(text, nid) if nid.startswith("urn-") else text
        shown = {m.text: m for m in mentions(text) if not m.is_counterexample}.values()
        shows_own = any(mention.nid == nid for mention in shown)
        findings = (
            (None if is_shown else _only_name(mention, field, nid, registered))
            or _judge(mention, field, nid, registered, shows_own)
            for mention in shown
        )
        yield from islice(filter(None, findings), _MOST_PER_FIELD)


def _only_name(mention: Mention, field: str, nid: str, registered: NidSet) -> Finding | None:
    """Judge a name in a template that shows none of its own namespace's."""
    if not is_nid(nid) or mention.nid == nid or _STANDS_FOR_A_NID.fullmatch(mention.nid):
        return None
    if nid in mention.text.lower().split(":")[2:]:
        message = (
            f"{quote_excerpt(mention.text)} lies in the namespace “{mention.nid}”, where “{nid}” "
            "is "
            "only a branch. A branch is assigned by that namespace's owner, and needs no NID. To "
            f"register a NID, start your names with “urn:{nid}:”."
        )
        return Finding(
            "example-other-namespace", "warning", field, message, "6.4.2", example=mention.text
        )
    is_cited = mention.nid in registered or mention.nid == "example" or _compares(mention)
    return None if is_cited or field == "syntax" else _astray(mention, field, nid)


def _compares(mention: Mention) -> bool:
    return _COMPARES.search(_NAME.sub("", mention.context)) is not None


def _judge(
    mention: Mention, field: str, nid: str, registered: NidSet, shows_own: bool
) -> Finding | None:
    is_own = mention.nid == nid
    if (is_own or field == "syntax") and not mention.is_pattern and (fault := mention.fault):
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
    if is_own or not is_nid(nid) or not _is_astray(mention, field, nid, registered, shows_own):
        return None
    return _astray(mention, field, nid)


def _astray(mention: Mention, field: str, nid: str) -> Finding:
    wanted = PLACEHOLDER_NID if nid == PLACEHOLDER_NID.lower() else nid
    message = (
        f"{quote_excerpt(mention.text)} lies in the namespace “{mention.nid}”. If it is meant as "
        "one of "
        f"your names, start it with “urn:{wanted}:”."
    )
    return Finding(
        "example-other-namespace", "warning", field, message, "6.4.2", example=mention.text
    )


def _is_astray(mention: Mention, field: str, nid: str, registered: NidSet, shows_own: bool) -> bool:
    """Return whether a name of another namespace looks like a mistake and not a citation."""
    if _STANDS_FOR_A_NID.fullmatch(mention.nid) or _compares(mention):
        return False
    is_known = mention.nid in registered and mention.nid != "example"
    if field != "syntax":
        return not is_known and OSA.distance(mention.nid, nid) <= 1
    is_offered = re.search(r"example|e\.g\.", mention.context.replace(mention.text, ""), re.I)
    return not is_known or not shows_own or bool(is_offered and not mention.is_pattern)
