"""Guess which name a damaged link meant, such as urn:example:1 for "urn:example:1).".

`name_meant_by` tries a series of repairs on the text, and returns the first that is a public name.
The resolver offers that guess on its page for an unknown name, and never redirects to it.
"""

import re
from collections.abc import Iterator
from itertools import islice
from urllib.parse import unquote

from namespaces.caching.nid_index import NidIndex, bare
from registry.http.resolver_links import encoded_again
from urnkit.urn import URNSyntaxError, limits, parse

from .public_lookup import public_records

MOST_PREFIXES = 5  # how many branches' prefixes are tried in place of a damaged prefix
_SEPARATORS = ":-./_"
_TRACKING = re.compile(r"[&?]\w+=.*")  # such as &utm_source=mail
# What a link picks up at its end, from the sentence around it.
_STRAY = ".,;:!?/)]}>\"'’”»*_ \u00a0\u200b"
# Tables for str.translate: typographic dashes become hyphens, and spaces and line breaks go.
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_BREAKS = dict.fromkeys(map(ord, " \r\n\t\u00ad\u200b"))


def name_meant_by(text: str, index: NidIndex) -> str | None:
    """Return the public name that this text probably was before it was damaged, or None."""
    key_by_urn = {}  # the equivalence key of each repair that could be a recorded name
    most_characters = 3 * limits.NAME_LENGTH  # Percent-encoding can triple a name's length.
    for repaired in dict.fromkeys(_repairs(text[:most_characters], index)):
        try:
            urn = parse(repaired)
        except URNSyntaxError:
            continue
        if urn.nid in index.branches and len(repaired) <= limits.NAME_LENGTH:
            key_by_urn[urn.assigned_name] = index.entries[urn.nid].key_of(urn.nss)
    records = public_records(key_by_urn, index)
    return next((str(records[urn]["urn"]) for urn in key_by_urn if urn in records), None)


def _repairs(text: str, index: NidIndex) -> Iterator[str]:
    """Yield what the text may have been before it was damaged, with the smallest repairs first."""
    # Make three versions of the text, each cleaner than the one before. For example:
    #     text         <urn:example:1>&utm_source=mail
    #     untracked    <urn:example:1>
    #     plain        urn:example:1>
    #     shortest     urn:example:1
    untracked = _TRACKING.sub("", text)
    plain = unquote(untracked).translate(_DASHES).translate(_BREAKS)
    plain = plain[max(0, plain.lower().find("urn:")) :]  # without anything before the URN
    # `encoded_again` restores the percent-escapes that a valid URN needs.
    shortest = encoded_again(plain.rstrip(_STRAY))
    yield untracked
    for version in (untracked, plain):
        # A name may itself end in punctuation, so up to three marks are cut off one by one.
        stray_marks = len(version) - len(version.rstrip(_STRAY))
        for cut in range(min(3, stray_marks) + 1):
            yield encoded_again(version[: len(version) - cut])
    yield shortest
    # "a/b" and "a%2Fb" are different names. `unquote` above turns "%2F" into "/", which a URN can
    # hold, so `encoded_again` does not restore it. Try the escaped spelling too.
    yield shortest.replace("/", "%2F")
    # Try other letter cases, separately for the last part of the name and for all that precedes it.
    tail = re.split(r"[:/-]", shortest)[-1]
    head = shortest.removesuffix(tail)
    for new_head in (head, head.lower(), head.upper()):
        for new_tail in (tail, tail.lower(), tail.upper(), tail.capitalize()):
            yield new_head + new_tail
    yield from _with_mended_prefix(shortest, index)


def _with_mended_prefix(text: str, index: NidIndex) -> Iterator[str]:
    """Yield the text with a branch's own punctuation: urn:nbn:fi-fe1 for urn:nbn:fife1."""
    for prefix in islice(_prefixes_near(text, index), MOST_PREFIXES):
        letters = len(bare(prefix))  # `bare` keeps only the letters and digits.
        # Match as many letters and digits as the prefix has, with any punctuation among them.
        start = re.match(rf"(?:[^A-Za-z0-9]*[A-Za-z0-9]){{{letters}}}", text)
        if start:
            yield prefix + text[start.end() :].lstrip(_SEPARATORS)


def _prefixes_near(text: str, index: NidIndex) -> Iterator[str]:
    """Yield the prefix of each branch in which the text would lie, the longest first.

    Punctuation and letter case are ignored.
    """
    nid, _, nss = text.partition(":")[2].partition(":")
    prefixes = index.bare_prefixes.get(nid.lower())
    if prefixes:
        yield from prefixes.enclosing(bare(nss))


def branch_near(text: str, index: NidIndex) -> str | None:
    """Return the prefix of the branch in which a text would lie, ignoring punctuation and case."""
    return next(_prefixes_near(text, index), None)
