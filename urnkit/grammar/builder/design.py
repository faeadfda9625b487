"""The Design that a registrant makes in the rules builder: a name's parts and its fixed text.

The pattern `{country}:{number}[-{edition}]` has three parts. The fixed text before a part is its
`lead`, so the leads here are "", ":" and "[-". The fixed text after the last part is the design's
`tail`, here "]".

A pair of square brackets is a *group*, which a name may leave out. A *shape* is what remains after
choosing which groups are present. This pattern has two shapes: with the edition, and without it.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from .contents import CONTENTS, SCHEMES, Content

MOST_PARTS = 12
MOST_SHAPES = 128  # Each group doubles the shapes, so the checks try only this many.
LONGEST = 200  # characters in a part, in a value of a list, or in a run of fixed text
_BRACKET = re.compile(r"([\[\]])")
OPEN = "["
CLOSE = "]"


class DesignError(ValueError):
    """The typed text cannot be turned into a design. The message says how to correct it."""


@dataclass(frozen=True, slots=True)
class Part:
    """One variable piece of a name, after the fixed text `lead`.

    `holds` says what the part holds, and is a key of CONTENTS, such as "digits". Two keys look
    alike: a "checked" part is a number that ends in its own check digit, and a "check" part is only
    a check digit, for the part before it.

    The remaining fields are the answers to the form's further questions. Each matters only if
    `content.asks` lists that question. For digits, `asks` is ("length", "zeros").
    """

    name: str
    lead: str = ""
    holds: str = "word"
    least: int = 1  # characters
    most: int | None = None  # characters, or None for no limit
    values: tuple[str, ...] = ()  # for a part that holds one of a list
    scheme: str = "luhn"  # the kind of check digit: a key of SCHEMES
    case_counts: bool = True  # whether the part is case-sensitive
    zeros: str = "count"  # Leading zeros "count", or are "ignored" or "refused".

    @property
    def content(self) -> Content:
        return CONTENTS[self.holds]

    @property
    def keeps_case(self) -> bool:
        """Whether the part has letters, and "a" and "A" make different names."""
        return "case" in self.content.asks and self.case_counts

    @property
    def folds_case(self) -> bool:
        """Whether the part has letters, and "a" and "A" make the same name."""
        return self.content.is_caseless or ("case" in self.content.asks and not self.case_counts)

    @property
    def leading_zeros(self) -> str:
        """The choice in `zeros`, or "" where it makes no difference."""
        asks = self.content.asks
        least, most = self.bounds
        if self.holds == "hex" and least != most:
            # The form does not ask this for hex digits, but the Syntax text should still say it.
            return "count"
        if "zeros" not in asks:
            return ""
        # A number of fixed length has only one spelling, so "count" and "ignored" mean the same.
        # "refused" still rules out 007, but it has no effect on a single digit.
        has_fixed_length = "length" in asks and least == most
        if has_fixed_length and (self.zeros != "refused" or most == 1):
            return ""
        return self.zeros

    @property
    def bounds(self) -> tuple[int, int | None]:
        """The least and the most characters that the part can have."""
        # A "checked" part ends in its check digits, and needs at least one digit before them.
        floor = SCHEMES[self.scheme].width + 1 if self.holds == "checked" else 1
        return max(self.least, floor), self.most


@dataclass(frozen=True, slots=True)
class Design:
    """An NSS: its parts in order, then the fixed text `tail`.

    The fixed text includes the square brackets of the groups.
    """

    parts: tuple[Part, ...]
    tail: str = ""

    @property
    def ignores_case(self) -> bool:
        """Whether case is ignored everywhere.

        If any part is case-sensitive, the fixed text is case-sensitive too.
        """
        return not any(part.keeps_case for part in self.parts)

    def with_part(self, index: int, part: Part) -> "Design":
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def items(self) -> list[str | Part]:
        """Return each part, each bracket and each run of other text, in order."""
        items: list[str | Part] = []
        for part in self.parts:
            items += _BRACKET.split(part.lead)
            items.append(part)
        items += _BRACKET.split(self.tail)
        return [item for item in items if item != ""]

    @classmethod
    def of(cls, items: Iterable[str | Part]) -> "Design":
        """Make a design from its items. This is the reverse of `items`."""
        parts = []
        lead = ""
        for item in items:
            if isinstance(item, str):
                lead += item
            else:
                parts.append(replace(item, lead=lead))
                lead = ""
        return cls(tuple(parts), lead)

    def groups(self) -> list[range]:
        """Return the positions in `items` of each pair of brackets, the inner ones first."""
        opened = []
        groups = []
        for position, item in enumerate(self.items()):
            if item == OPEN:
                opened.append(position)
            elif item == CLOSE:
                groups.append(range(opened.pop(), position + 1))
        return groups

    def groups_around(self, index: int) -> list[range]:
        """Return the groups that enclose the part with this index, the innermost first."""
        position = self.items().index(self.parts[index])
        return [group for group in self.groups() if position in group]

    def without(self, groups: Iterable[range]) -> "Design":
        """Return what is left when these groups are absent."""
        gone = {position for group in groups for position in group}
        return Design.of(item for position, item in enumerate(self.items()) if position not in gone)

    def shapes(self) -> Iterator[list[str | Part]]:
        """Yield the items of each shape, without brackets. The shape with every group is first."""
        groups = self.groups()
        for count in range(len(groups) + 1):
            for absent in combinations(groups[::-1], count):
                yield [item for item in self.without(absent).items() if item not in (OPEN, CLOSE)]

    def is_followed_by_check(self, index: int) -> bool:
        """Return whether the next part is a check digit for this one."""
        return index + 1 < len(self.parts) and self.parts[index + 1].holds == "check"
