"""Find two spellings that are one name under the old rules, and would be two under the new.

For example, a revision that drops "lowercase" splits "abc" from "ABC". The search tries likely
spellings of some names, so finding no such pair is not a proof that there is none.

`old` and `new` are the compiled rules of the two versions. Two spellings are one name if
`canonical` gives the same text for both. `spans` says where the parts lie: [("year", 0, 4)].
"""

import string
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from urnkit.grammar.abnf.findings import quote_literal, warning
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding, URNSyntaxError, parse

from .examples import example_nss
from .sample_names import draws, name_in, well_formed

# The shape of "Ab-12" is "Aa-00". Editing a name one character at a time is slow, and names of one
# shape behave alike, so only the first name of each shape is edited in that way.
MOST_SHAPES = 300
_SHAPE = str.maketrans(
    string.ascii_lowercase + string.ascii_uppercase + string.digits, "a" * 26 + "A" * 26 + "0" * 10
)
_NAMES_TRIED = 40
_LONGEST_EDITED = 200  # only this many characters at the start of a name are edited one by one


def check_equivalence_kept(
    old: Matcher, new: Matcher, nid: str, examples: Iterable[str], budget: Budget
) -> list[Finding]:
    """Return a warning if two names are found that are equivalent under `old` but not `new`."""
    if not old.equivalence:
        return []
    finder = SplitFinder(old, new)
    given = map(example_nss, examples)
    with suppress(TooComplex):
        # Try the examples first, and then random names from the old grammar.
        names = chain(given, draws(old.expression, budget))
        for nss in islice(well_formed(names, budget), _NAMES_TRIED):
            if not (old.accepts(nss) and new.accepts(nss)):
                continue
            if other := finder.lost_spelling(nss):
                first = name_in(nid, None, nss)
                second = name_in(nid, None, other)
                message = (
                    f"{quote_literal(first, 200)} and {quote_literal(second, 200)} were the same "
                    "name in the last version, and would differ in this one. Keep the equivalence, "
                    "or give the reason why no such pair is in use."
                )
                code = "equivalence-narrowed"
                return [warning(code, message, field="equivalence", section="5.1", example=second)]
    return []


class SplitFinder:
    """Looks, one name at a time, for an equivalent spelling that the new rules would split off."""

    def __init__(self, old: Matcher, new: Matcher) -> None:
        self.old = old
        self.new = new
        # The shapes that have been edited, each with its parts: ("0000-a", ("year", "code")).
        self.shapes: set[tuple[str, tuple[str, ...]]] = set()
        # Text that the old rules may ignore, and that is therefore worth inserting into a name.
        self.insertions = {
            mark
            for step in old.equivalence
            if step.name == "ignore-characters"
            for mark in step.argument
        }
        self.insertions |= _samples_of_ignored_parts(old)

    def lost_spelling(self, nss: str) -> str | None:
        """Return a valid NSS that only the old rules make equivalent to this one, or None."""
        old, new = self.old, self.new
        if not old.equivalence:
            return None
        spans = old.spans(nss) or []
        old_key = old.canonicalizer.canonical(nss, spans)
        new_key = new.canonicalizer.canonical(nss, new.spans(nss))
        spellings = [old_key, nss.lower(), nss.upper()]
        # Also try small edits of the name, unless a name of the same shape has had them.
        shape = nss.translate(_SHAPE), tuple(part for part, _, _ in spans)
        if len(self.shapes) < MOST_SHAPES and shape not in self.shapes:
            self.shapes.add(shape)
            spellings += self._edits(nss, [(start, end) for _, start, end in spans])
        for spelling in dict.fromkeys(spellings):  # each only once
            other = _normalised(spelling)
            if not other or other == nss:
                continue
            if old.canonicalizer.canonical(other, old.spans(other)) != old_key:
                continue  # It was not the same name before.
            if not new.accepts(other):
                continue
            if new.canonicalizer.canonical(other, new.spans(other)) != new_key:
                return other
        return None

    def _edits(self, nss: str, parts: list[tuple[int, int]]) -> Iterator[str]:
        """Yield the name with one piece changed in a way that an equivalence rule might ignore.

        A piece is a part, a character, or the empty text at the end. It is put in lower case, put
        in upper case, removed, percent-encoded, or preceded or replaced by one of the insertions.
        """
        characters = [(at, at + 1) for at in range(min(len(nss), _LONGEST_EDITED))]
        for start, end in (*parts, *characters, (len(nss), len(nss))):
            piece = nss[start:end]
            escaped = "".join(f"%{ord(character):02X}" for character in piece)
            replacements = [piece.lower(), piece.upper(), "", escaped]
            for insertion in self.insertions:
                replacements += [insertion + piece, insertion]
            for replacement in replacements:
                yield nss[:start] + replacement + nss[end:]
        digits = "".join(filter(str.isdigit, nss))
        if len(digits) == 13:
            # This may be an ISBN-13. Its ISBN-10 drops the leading "978" and has another check
            # digit, so try every possible check digit.
            yield from (digits[3:12] + check for check in string.digits + "X")


def _samples_of_ignored_parts(matcher: Matcher) -> set[str]:
    """Return a few texts that could fill a part which an "ignore-part" rule ignores.

    Each text comes with and without the character before it, which is usually a separator: both
    "-2" and "2". The texts are cut from random names of the grammar.
    """
    ignored = {step.part for step in matcher.equivalence if step.name == "ignore-part"}
    samples: set[str] = set()
    if not ignored:
        return samples
    with suppress(TooComplex):
        for nss in islice(draws(matcher.expression, Budget.for_checks()), 200):
            if _normalised(nss) != nss:
                continue
            for part, start, end in matcher.spans(nss) or []:
                if part in ignored and len(samples) < 8:
                    samples |= {nss[start:end], nss[max(start - 1, 0) : end]}
    return samples


def _normalised(nss: str) -> str:
    """Return the NSS as the parser spells it, or "" if it is not well-formed."""
    try:
        return parse(f"urn:xx:{nss}").nss
    except URNSyntaxError:
        return ""
