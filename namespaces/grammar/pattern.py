"""Match an expression in linear time, with RE2."""

from collections.abc import Iterator
from typing import TypeAlias

import re2

from . import alphabet
from .budget import TooComplex
from .expression import Choice, Expression, Part, Repeat, Sequence

_MAX_MEMORY = 4 << 20
_MAX_COUNT = 1000  # RE2's bound on a repeat count, and on the product of nested ones

Spans: TypeAlias = list[tuple[str, int, int]]


class Pattern:
    def __init__(self, expression: Expression) -> None:
        self._names: list[str] = []
        source, _ = self._write(expression)
        options = re2.Options()
        options.encoding = re2.Options.Encoding.LATIN1
        options.max_mem = _MAX_MEMORY
        options.log_errors = False
        try:
            self._fullmatch = re2.compile(source.encode(), options).fullmatch
        except re2.error:
            raise TooComplex from None
        self._groups = list(enumerate(self._names, 1))

    def spans(self, nss: str) -> Spans | None:
        """Where each part of a normalised NSS lies, or None if it does not match."""
        match = self._fullmatch(alphabet.encode(nss))
        if match is None:
            return None
        found = []
        for group, name in self._groups:
            start, end = match.span(group)
            if start >= 0:
                found.append((name, start, end))
        return found

    def _write(self, expression: Expression) -> tuple[str, int]:
        """RE2's syntax for the expression, and the largest product of counts within it."""
        if isinstance(expression, Part):
            self._names.append(expression.name)
        written = [self._write(item) for item in expression.items]
        texts = [text for text, _ in written]
        product = max((product for _, product in written), default=1)
        match expression:
            case Part():
                return f"({texts[0]})", product
            case Sequence():
                return "".join(texts), product
            case Choice() if texts:
                return f"(?:{'|'.join(texts)})", product
            case Repeat(least=least, most=most):
                room = _MAX_COUNT // product
                pieces = [f"(?:{texts[0]}){count}" for count in _counts(least, most, room)]
                return "".join(pieces), product * min(room, most or least or 1)
        ranges = "".join(rf"\x{a:02x}-\x{b:02x}" for a, b in alphabet.runs(expression.first))
        return f"[{ranges}]" if ranges else r"[^\x00-\xff]", 1


def _counts(least: int, most: int | None, room: int) -> Iterator[str]:
    """Quantifiers, none above `room`, that add up to the given bounds."""
    while (least if most is None else most) > room:
        yield f"{{{min(least, room)},{room}}}"
        least = max(least - room, 0)
        most = None if most is None else most - room
    yield f"{{{least},{'' if most is None else most}}}"
