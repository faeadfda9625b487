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
from itertools import combinations, islice, pairwise

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.urn import URNSyntaxError, parse

from .contents import CONTENTS, SCHEMES, Content

MOST_PARTS = 12
MOST_SHAPES = 128  # Each group doubles the shapes, so the checks try only this many.
MOST_VALUES = 300  # for a part that holds one of a list of values
LONGEST = 200  # characters in a part, in a value of a list, or in a run of fixed text
_LENGTH = re.compile(
    r"(?:exactly )?(?P<exact>\d{1,9})"  # "4"
    r"|(?P<least>\d{1,9}) ?(?:-|–|to|\.\.) ?(?P<most>\d{1,9})"  # "2 to 8"
    r"|(?:at least )?(?P<floor>\d{1,9})(?: ?\+| or more)?"  # "at least 2" or "2+"
    r"|(?:up to|at most) (?P<ceiling>\d{1,9})"  # "up to 8"
)
# The last separator and what follows it: ":v" in "books:v".
_LAST_SEPARATOR = re.compile(r"[^A-Za-z0-9%](?:[A-Za-z0-9]|%[0-9A-Fa-f]{2})*\Z")
# The first separator and what precedes it: "x:" in "x:books".
_FIRST_SEPARATOR = re.compile(r"[A-Za-z0-9%]*[^A-Za-z0-9%\[\]]")
_BRACKET = re.compile(r"([\[\]])")
# A part with one of these contents may directly adjoin a number whose leading zeros are ignored. It
# has no digits or has a fixed length, so the boundary between the two stays clear.
_SAFE_BESIDE_A_NUMBER = ("letters", "country", "year")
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

    def with_required(self, index: int) -> "Design":
        """Return the design without the brackets around a part."""
        brackets = {
            position for group in self.groups_around(index) for position in (group[0], group[-1])
        }
        return Design.of(
            item for position, item in enumerate(self.items()) if position not in brackets
        )

    def with_optional(self, index: int) -> "Design":
        """Put brackets around a part that has none, with its check digit and its separator.

        Which fixed text goes inside the brackets depends on what comes before the part `{x}`:

            a required part     {a}:{x}  becomes  {a}[:{x}]
            only a fixed word   map:{x}  becomes  map[:{x}]
            nothing             {x}:{a}  becomes  [{x}:]{a}
        """
        if self.groups_around(index):
            return self
        # The fixed text before each part, and then the tail.
        fixed = [*(part.lead for part in self.parts), self.tail]
        after = index + 1  # The bracket opens in fixed[index], and closes in fixed[after].
        if self._is_followed_by_check(index) and OPEN not in fixed[after]:
            after += 1  # Enclose the check digit too, since it has no brackets of its own.

        # `open_at` and `close_at` are where the brackets go in the two fixed texts. The opening
        # bracket must come after any earlier group has closed.
        open_at = fixed[index].rfind(CLOSE) + 1
        close_at = 0
        earlier_parts_are_optional = all(self.groups_around(earlier) for earlier in range(index))
        if earlier_parts_are_optional:
            separator = _LAST_SEPARATOR.search(fixed[index], open_at)
            if separator and separator.start() > open_at:  # A fixed word precedes the separator.
                open_at = separator.start()
            elif next_separator := _FIRST_SEPARATOR.match(fixed[after]):
                close_at = next_separator.end()

        fixed[index] = fixed[index][:open_at] + OPEN + fixed[index][open_at:]
        fixed[after] = fixed[after][:close_at] + CLOSE + fixed[after][close_at:]
        *leads, tail = fixed
        parts = (replace(part, lead=lead) for part, lead in zip(self.parts, leads, strict=True))
        return Design(tuple(parts), tail)

    def _is_followed_by_check(self, index: int) -> bool:
        """Return whether the next part is a check digit for this one."""
        return index + 1 < len(self.parts) and self.parts[index + 1].holds == "check"

    def faults(self) -> Iterator[tuple[int, str, str]]:
        """Yield each choice that cannot work, as (part's index, form field, message)."""
        uuids = [part for part in self.parts if part.holds == "uuid"]
        for index, part in enumerate(self.parts):
            # The part's name becomes an ABNF rule, and "uuid" would replace the standard rule UUID.
            is_the_only_uuid = uuids == [part]
            if part.name.lower() == "uuid" and not is_the_only_uuid:
                message = "Only a name’s one UUID can be called “uuid”. Rename it in the pattern."
                yield index, "holds", message
            least, most = part.bounds
            if part.holds == "checked" and most is not None and most < least:
                yield index, "length", f"With its check, this needs at least {least} digits."
            if part.holds == "list" and not part.values:
                yield index, "values", "List the values that this part can have."
            if part.leading_zeros == "ignored" and (cause := self._why_zeros_count(index)):
                yield index, "zeros", f"Leading zeros cannot be ignored here, since {cause}."
            if part.holds != "check":  # The remaining tests are for a separate check digit.
                continue
            if index == 0 or self.parts[index - 1].holds not in ("digits", "year"):
                yield index, "holds", "A check digit must follow a part that holds digits."
            elif _BRACKET.search(part.lead):
                yield index, "optional", "A check digit is left out only with the part before it."
            elif part.lead.strip("-._:/"):
                yield index, "holds", "Only - . _ : or / can stand before a check digit."
        if not self.without(self.groups()).items():
            yield 0, "optional", "A name cannot be empty, so at least one part must be required."

    def _why_zeros_count(self, index: int) -> str:
        """Return why a part's leading zeros cannot safely be ignored, or "" if they can."""
        part = self.parts[index]
        if part.holds == "checked" or self._is_followed_by_check(index):
            return "a check digit covers every digit"
        # Two numbers with nothing between them could run together. Without their leading zeros,
        # "11" followed by "02" and "1" followed by "12" would both become "112".
        for shape in islice(self.shapes(), MOST_SHAPES):
            for pair in pairwise(shape):
                if part not in pair:
                    continue
                neighbour = pair[1] if pair[0] == part else pair[0]
                if isinstance(neighbour, Part) and neighbour.holds not in _SAFE_BESIDE_A_NUMBER:
                    return f"no fixed text divides this part from “{neighbour.name}”"
        return ""


def read_length(text: str) -> tuple[int, int | None]:
    """Read a length such as "4", "2 to 8", "at least 2" or "up to 8", as its least and most.

    An empty text allows any length. A most of None means no limit.
    """
    text = " ".join(text.lower().split())
    if text in ("", "any"):
        return 1, None
    found = _LENGTH.fullmatch(text)
    if found is None:
        raise DesignError("Write a length as “4”, “2 to 8”, “at least 2” or “up to 8”.")
    least = int(found["exact"] or found["least"] or found["floor"] or 1)
    most_text = found["exact"] or found["most"] or found["ceiling"]
    most = int(most_text) if most_text else None
    if least < 1 or most == 0:
        raise DesignError(
            "A part has at least one character. If it can be absent, make it optional."
        )
    if most is not None and most < least:
        raise DesignError("Give the shorter length first.")
    if (most or least) > LONGEST:
        raise DesignError(f"A length is at most {LONGEST}. For no limit, leave this empty.")
    return least, most


def write_length(least: int, most: int | None) -> str:
    if most is None:
        return "" if least == 1 else f"at least {least}"
    return str(least) if least == most else f"{least} to {most}"


def read_values(text: str) -> tuple[str, ...]:
    """Split a typed list at commas, bars and line breaks. If it has none, split it at spaces."""
    pieces = re.split(r"[,|\n]", text) if re.search(r"[,|\n]", text) else text.split()
    unquoted = [piece.strip().strip('"“”') for piece in pieces]
    values = tuple(dict.fromkeys(value for value in unquoted if value))
    if len(values) > MOST_VALUES or sum(map(len, values)) > 10 * MOST_VALUES:
        raise DesignError(
            f"A list has at most {MOST_VALUES} values and {10 * MOST_VALUES:,} characters. Choose "
            "what the values are made of instead."
        )
    for value in values:
        require_in_nss(value, is_first=True)
    return values


def require_in_nss(text: str, is_first: bool = False) -> None:
    """Raise DesignError unless an NSS can hold this text, at its very start if `is_first`."""
    if len(text) > LONGEST:
        raise DesignError(f"{quote_literal(text, 20)} has more than {LONGEST} characters.")
    if "?" in text or "#" in text:
        cause = "“?” and “#” end the name itself. Leave out what follows, or write %3F or %23."
    else:
        # An NSS cannot be empty or start with "/". Text that comes later may, so test it after an
        # "x".
        nss = text if is_first and text else f"x{text}"
        try:
            parse(f"urn:xx:{nss}")
            return
        except URNSyntaxError as fault:
            cause = fault.cause
    raise DesignError(f"{quote_literal(text, 40)} cannot stand in a URN. {cause}")
