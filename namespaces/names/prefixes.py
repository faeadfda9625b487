"""Read a branch's prefix, and work out how the keys of the names under it begin.

Names are stored by their equivalence keys, so a branch needs its prefix in that form too. In a
namespace that ignores case and hyphens, names that begin "AB-1" have keys that begin "ab1".

A namespace's rules can make a key only from a whole name, and not from a prefix. So
`completions_of` finds some valid names that begin with the prefix, called its completions, and this
module looks at how their keys begin.

A Matcher is a namespace's compiled rules, and `canonical` makes the key of an NSS. `start` is
always the part of a prefix that follows "urn:NID:".
"""

import re
from collections import Counter
from functools import lru_cache
from os.path import commonprefix
from typing import NamedTuple

from namespaces.refusals import Refused
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import URNSyntaxError, is_nid, limits, parse

from .completions import completions_of

SEPARATORS = ":-./"


class Prefix(NamedTuple):
    nid: str
    spelling: str  # how names under it are written
    key: str  # how their equivalence keys begin


class BadPrefix(Refused):
    """No name can begin with this prefix. `suggestion` is a spelling that works, or ""."""

    def __init__(self, message: str, suggestion: str = "") -> None:
        super().__init__(f"{message} Write it as {suggestion}" if suggestion else message)
        self.suggestion = suggestion


def split_prefix(text: str) -> tuple[str, str]:
    """Return the NID of a prefix and the start of its NSS, normalised as in RFC 8141 §3.1."""
    text = text.strip()
    if len(text) > limits.NAME_LENGTH:
        raise BadPrefix(f"A prefix is limited to {limits.NAME_LENGTH:,} characters.")
    scheme, _, rest = text.partition(":")
    nid, colon, start = rest.partition(":")
    if scheme.lower() != "urn" or not is_nid(nid):
        raise BadPrefix("A prefix is the start of a URN, such as urn:example:library:")
    if not colon:
        raise BadPrefix("A prefix includes the colon after the NID.", f"{text}:")
    if "?" in start or "#" in start:
        raise BadPrefix("A prefix cannot hold “?” or “#”, which end a name.")
    try:
        return nid.lower(), parse(text).nss if start else ""
    except URNSyntaxError as fault:
        raise BadPrefix(fault.cause) from None


def read_prefix(text: str, matcher: Matcher) -> Prefix:
    """Return what a prefix means under its namespace's rules, or raise BadPrefix."""
    nid, start = split_prefix(text)
    head = f"urn:{nid}:"
    key = key_start(matcher, start) if start else ""
    if key is None:  # The prefix is unusable, so find the most helpful message.
        if suggestion := _respelled(matcher, start):
            raise BadPrefix(
                f"The key of no name in “{nid}” begins with “{head}{start}”.", head + suggestion
            )
        fault = matcher.fault(start, matcher.spans(start))
        # A fault at the very end says only that the prefix is not a whole name.
        cause = f" {fault.message}" if fault and (fault.offset or 0) < len(start) else ""
        raise BadPrefix(f"No valid name in “{nid}” begins with “{head}{start}”.{cause}")
    # If the key differs only in letter case, and the grammar allows it, use it as the spelling too.
    differs_only_in_case = key != start and key.lower() == start.lower()
    if differs_only_in_case and completions_of(matcher, key):
        return Prefix(nid, head + key, head + key)
    return Prefix(nid, head + start, head + key)


def separator_for(prefix: Prefix, matcher: Matcher) -> str:
    """Return a separator with which names can go on after this prefix, or ""."""
    _, start = split_prefix(prefix.spelling)
    return next((mark for mark in SEPARATORS if key_start(matcher, start + mark) is not None), "")


@lru_cache(256)
def key_start(matcher: Matcher, start: str, thorough: bool = True) -> str | None:
    """Return how the keys begin for the NSSs that begin with `start`, or None if that is unknown.

    The rules may treat each named part of an NSS differently, and only a whole NSS shows where its
    parts lie. So each completion gives one candidate: `start`, normalised with that completion's
    parts. A candidate counts if the completion's key begins with it, and the commonest one wins.

    For example, the rules may ignore case only in the part before a colon. The start "AB:C" and the
    completion "AB:Cx" then give the candidate "ab:C". The result has no "urn:NID:" in front.
    """
    votes: Counter[str] = Counter()
    for nss in completions_of(matcher, start, thorough):
        spans = matcher.spans(nss) or []  # where each named part begins and ends
        spans_in_start = [  # the same parts, cut off where `start` ends
            (part, begin, min(end, len(start))) for part, begin, end in spans if begin < len(start)
        ]
        candidate = matcher.canonicalizer.canonical(start, spans_in_start)
        if matcher.canonicalizer.canonical(nss, spans).startswith(candidate):
            votes[candidate] += 1
    return max(votes, key=lambda candidate: votes[candidate], default=None)


def _respelled(matcher: Matcher, start: str) -> str:
    """Return another spelling of `start` that works as a prefix, or "" if there is none.

    The rules may put something in front. An ISBN that begins "3-16" gets a key that begins "978",
    so the spelling to suggest is "978-3-16".
    """
    # In that example, `shared_by_keys` is "978316", `canonical_start` "316" and `in_front` "978".
    keys = [
        matcher.canonicalizer.canonical(nss, matcher.spans(nss))
        for nss in completions_of(matcher, start)
    ]
    shared_by_keys = commonprefix(keys)  # noqa: RUF071 (These are not paths.)
    canonical_start = matcher.canonicalizer.canonical(start, None)
    if canonical_start not in shared_by_keys:
        return ""
    in_front = shared_by_keys[: shared_by_keys.rindex(canonical_start)]
    spellings = [in_front + start]
    if separator := re.search(r"\W", start):  # Prefer "978-3-16" to "9783-16".
        spellings.insert(0, in_front + separator[0] + start)
    return next((text for text in spellings if key_start(matcher, text) is not None), "")
