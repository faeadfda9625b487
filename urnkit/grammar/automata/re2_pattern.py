"""Match an NSS against an expression in linear time, with RE2.

An *expression* is a grammar in the form of a tree, and a node's `items` are its children. A
NamedPart node marks an ABNF rule, such as `year`. It becomes a capturing group, so a match also
says where that part lies. Every check of a URN against a grammar runs `Pattern.match`.
"""

from collections.abc import Iterator
from typing import TypeAlias

import re2

from . import alphabet
from .budget import TooComplex
from .expression import Choice, Concat, Expression, NamedPart, Repeat

_MAX_MEMORY_BYTES = 4 << 20
MAX_COUNT = 1000  # RE2's bound on a repeat count, and on the product of nested ones
_WHOLE = re2._re2.RE2.Anchor.ANCHOR_BOTH  # The pattern must match the whole text.

Spans: TypeAlias = list[tuple[str, int, int]]  # each part's name, start and end
# The start and end of each capturing group, as RE2 returns them. Group 0 is the whole match. A
# group that did not match has the start -1.
Groups: TypeAlias = list[tuple[int, int]]


class Pattern:
    """An expression that RE2 has compiled. The constructor raises TooComplex if RE2 refuses it."""

    def __init__(self, expression: Expression) -> None:
        self._parts: list[tuple[int, str]] = []  # the number of each group, and its name
        source, _ = self._write(expression)
        options = re2.Options()
        options.encoding = re2.Options.Encoding.LATIN1
        options.max_mem = _MAX_MEMORY_BYTES
        options.log_errors = False
        # Call the low-level binding directly, because the wrapper that `re2.compile` adds would
        # cost two fifths of a check's speed. The binding is private, so google-re2 is pinned to one
        # version.
        compiled = re2._re2.RE2(source.encode(), options)
        if not compiled.ok():
            raise TooComplex
        self._match = compiled.Match

    def match(self, nss: str) -> Groups | None:
        """Return where a normalised NSS and each group lie, or None if it does not match."""
        # `alphabet.encode` gives the hex letters in an escape their own codes, so that %2f in a
        # grammar matches %2F in a name.
        symbols = alphabet.encode(nss) if "%" in nss else nss.encode()
        groups: Groups = self._match(_WHOLE, symbols, 0, len(nss))
        match_start = groups[0][0]
        return None if match_start < 0 else groups

    def spans(self, nss: str) -> Spans | None:
        """Return where each part of a normalised NSS lies, or None if the NSS does not match."""
        groups = self.match(nss)
        return None if groups is None else self.spans_in(groups)

    def spans_in(self, groups: Groups) -> Spans:
        """Return where each part lies, given the result of an earlier `match`."""
        spans = []
        for group, name in self._parts:
            start, end = groups[group]
            if start >= 0:
                spans.append((name, start, end))
        return spans

    def groups_of(self, part: str | None) -> list[int]:
        """Return the numbers of the groups that hold a part. None means the whole NSS."""
        if part is None:
            return [0]
        return [group for group, name in self._parts if name == part]

    def _write(self, expression: Expression) -> tuple[str, int]:
        """Return the expression in RE2's syntax, and the largest product of its nested counts.

        The product of `(?:a{10}){20}` is 200. An enclosing repeat needs that number, so that it can
        split its own count and stay within MAX_COUNT.
        """
        if isinstance(expression, NamedPart):
            # RE2 numbers the groups as they open, so record this part before those inside it.
            group_number = len(self._parts) + 1
            self._parts.append((group_number, expression.name))
        written = [self._write(item) for item in expression.items]
        texts = [text for text, _ in written]
        product = max((item_product for _, item_product in written), default=1)
        match expression:
            case NamedPart():
                return f"({texts[0]})", product
            case Concat():
                return "".join(texts), product
            case Choice() if texts:
                return f"(?:{'|'.join(texts)})", product
            case Repeat(least=least, most=most):
                max_count = MAX_COUNT // product
                pieces = [f"(?:{texts[0]}){count}" for count in _counts(least, most, max_count)]
                largest_count = min(max_count, most or least or 1)
                return "".join(pieces), product * largest_count
        # Any other node matches one character from the set `first`. Write it as ranges of codes.
        runs = alphabet.runs(expression.first)
        if not runs:
            return r"[^\x00-\xff]", 1  # This class matches nothing.
        ranges = "".join(rf"\x{low:02x}-\x{high:02x}" for low, high in runs)
        return f"[{ranges}]", 1


def _counts(least: int, most: int | None, max_count: int) -> Iterator[str]:
    """Yield quantifiers, none above `max_count`, that add up to the given bounds.

    With a `max_count` of 1000, the bounds 5 and 1500 give "{5,1000}" and "{0,500}".
    """
    while (least if most is None else most) > max_count:
        yield f"{{{min(least, max_count)},{max_count}}}"
        least = max(least - max_count, 0)
        most = None if most is None else most - max_count
    yield f"{{{least},{'' if most is None else most}}}"
