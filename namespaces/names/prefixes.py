"""Read the start of a URN, and work out how the keys of the names under it begin."""

import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import islice, takewhile
from random import Random
from typing import NamedTuple

from namespaces.refusals import Refused
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton, AutomatonState
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.lint.sample_names import well_formed
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import URNSyntaxError, is_nid, limits, parse

SEPARATORS = ":-./"
# How many names are tried, and how many valid ones are enough.
_THOROUGH = 3_000, 40  # Some then pass a date and two check digits.
_HASTY = 300, 5
_LONGEST_REST = 300
_READABLE = alphabet.LOWER | alphabet.UPPER | alphabet.DIGITS
_members = lru_cache(512)(alphabet.members)


class Prefix(NamedTuple):
    nid: str
    spelling: str  # how names under it are written
    key: str  # how their equivalence keys begin


class BadPrefix(Refused):
    """No name can begin so. `suggestion` is a spelling that works, if one is known."""

    def __init__(self, message: str, suggestion: str = "") -> None:
        super().__init__(f"{message} Write it as {suggestion}" if suggestion else message)
        self.suggestion = suggestion


def split_prefix(text: str) -> tuple[str, str]:
    """Return the NID of a prefix and the start of its NSS, both normalised as in §3.1."""
    text = text.strip()
    if len(text) > limits.NAME_LENGTH:
        raise BadPrefix(f"A prefix is limited to {limits.NAME_LENGTH:,} characters.")
    scheme, nid, start = [*text.split(":", 2), None, None][:3]
    if (scheme or "").lower() != "urn" or not nid or not is_nid(nid):
        raise BadPrefix("A prefix is the start of a URN, such as urn:example:library:")
    if start is None:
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
    if key is None:
        if suggestion := _respelled(matcher, start):
            raise BadPrefix(
                f"The key of no name in “{nid}” begins with “{head}{start}”.", head + suggestion
            )
        fault = matcher.fault(start, matcher.spans(start))
        cause = f" {fault.message}" if fault and (fault.offset or 0) < len(start) else ""
        raise BadPrefix(f"No valid name in “{nid}” begins with “{head}{start}”.{cause}")
    # The canonical letter case is as good a spelling as any, if the grammar admits it.
    is_respelt = key != start and key.lower() == start.lower() and _completions(matcher, key)
    return Prefix(nid, head + (key if is_respelt else start), head + key)


def separator_for(prefix: Prefix, matcher: Matcher) -> str:
    """Return a separator with which names can go on after this prefix, or ""."""
    _, start = split_prefix(prefix.spelling)
    return next((mark for mark in SEPARATORS if key_start(matcher, start + mark) is not None), "")


@lru_cache(256)
def key_start(matcher: Matcher, start: str, thorough: bool = True) -> str | None:
    """Return what the transforms make of `start`, as most of its completions have it."""
    votes: Counter[str] = Counter()
    for nss in _completions(matcher, start, thorough):
        spans = matcher.spans(nss) or []
        clipped = [(part, a, min(b, len(start))) for part, a, b in spans if a < len(start)]
        candidate = matcher.canonical(start, clipped)
        if matcher.canonical(nss, spans).startswith(candidate):
            votes[candidate] += 1
    return max(votes, key=votes.__getitem__, default=None)


def _respelled(matcher: Matcher, start: str) -> str:
    """Return the start with what a transform puts before it, as ISBN-13 does with 978."""
    keys = [matcher.canonical(nss, matcher.spans(nss)) for nss in _completions(matcher, start)]
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*keys, strict=False))
    shared, own = "".join(column[0] for column in columns), matcher.canonical(start, None)
    if own not in shared:
        return ""
    lead = shared[: shared.rindex(own)]
    options = (lead + mark + start for mark in [*re.findall(r"\W", start)[:1], ""])
    return next((each for each in options if key_start(matcher, each) is not None), "")


def _completions(matcher: Matcher, start: str, thorough: bool = True) -> list[str]:
    """Return some conforming NSSs that begin with `start`. The same ones are found each time."""
    automaton, budget, random = Automaton(matcher.expression), Budget.for_checks(), Random(8141)
    found: list[str] = []
    attempts, enough = _THOROUGH if thorough else _HASTY
    with suppress(TooComplex):  # Those found so far must do.
        state = automaton.start
        for symbol in alphabet.encode(start):
            state = automaton.step(state, symbol, budget)
        rests = (_random_rest(automaton, state, random, budget) for _ in range(attempts))
        names = well_formed((start + rest for rest in rests if rest is not None), budget)
        found.extend(islice(filter(matcher.accepts, names), enough))
    return found


def _random_rest(
    automaton: Automaton, state: AutomatonState, random: Random, budget: Budget
) -> str | None:
    """Walk from a state to the end of a name, or return None if the walk gets lost."""
    symbols: list[int] = []
    while state.nodes and len(symbols) < _LONGEST_REST:
        budget.spend(5)
        choices = automaton.symbols[random.choice(state.nodes)]
        if not choices:  # Only the accepting node reads nothing.
            return alphabet.decode(symbols)
        if not (choices := choices & _READABLE or choices & alphabet.ENCODED):
            return None
        symbols.append(random.choice(_members(choices)))
        state = automaton.step(state, symbols[-1], budget)
    return None
