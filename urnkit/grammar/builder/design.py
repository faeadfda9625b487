"""What a registrant chose: the parts of a name, and the fixed text around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.urn import URNSyntaxError, parse

from .contents import CONTENTS, SCHEMES, Content

MOST_PARTS = 12
MOST_VALUES = 300
LONGEST = 200  # a part's length, a value, or a run of fixed text
_LENGTH = re.compile(
    r"(?:exactly )?(?P<exact>\d{1,9})"
    r"|(?P<least>\d{1,9}) ?(?:-|–|to|\.\.) ?(?P<most>\d{1,9})"
    r"|(?:at least )?(?P<floor>\d{1,9})(?: ?\+| or more)?"
    r"|(?:up to|at most) (?P<ceiling>\d{1,9})"
)
_LAST_SEPARATOR = re.compile(r"[^A-Za-z0-9%](?:[A-Za-z0-9]|%[0-9A-Fa-f]{2})*\Z")
_FIRST_SEPARATOR = re.compile(r"(?:[A-Za-z0-9%])*[^A-Za-z0-9%]")


class DesignError(ValueError):
    """What was typed makes no design. The message says how to mend it."""


@dataclass(frozen=True, slots=True)
class Part:
    """One variable piece of a name, after the fixed text `lead`. `holds` is a key of CONTENTS."""

    name: str
    lead: str = ""
    holds: str = "word"
    least: int = 1
    most: int | None = None
    values: tuple[str, ...] = ()
    scheme: str = "luhn"
    optional: bool = False
    case_counts: bool = True

    @property
    def content(self) -> Content:
        return CONTENTS[self.holds]

    @property
    def has_letters(self) -> bool:
        return "case" in self.content.asks

    @property
    def bounds(self) -> tuple[int, int | None]:
        """The least and the most characters. A check digit needs a digit before it."""
        floor = SCHEMES[self.scheme].width + 1 if self.holds == "checked" else 1
        return max(self.least, floor), self.most


class Stretch(NamedTuple):
    """A piece of the NSS that is present or left out as a whole."""

    items: tuple[str | Part, ...]
    optional: bool = False


@dataclass(frozen=True, slots=True)
class Design:
    """An NSS: its parts in order, then the fixed text `tail`."""

    parts: tuple[Part, ...]
    tail: str = ""

    @property
    def ignores_case(self) -> bool:
        """Whether case counts nowhere. If it counts in any part, it does in the fixed text too."""
        return not any(part.has_letters and part.case_counts for part in self.parts)

    def with_part(self, index: int, part: Part) -> "Design":
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def stretches(self) -> list[Stretch]:
        """Divide the NSS so that an optional part takes its separator with it.

        That is the one before it, or the one after it if nothing that is required comes before.
        A check digit goes with the part that it checks.
        """
        groups: list[list[str | Part]] = []
        leads = []
        for part in self.parts:
            if part.holds == "check" and groups:
                groups[-1] += [part.lead, part]
            else:
                groups.append([part])
                leads.append(part.lead)
        leads.append(self.tail)
        found: list[Stretch] = []
        for index, items in enumerate(groups):
            lead, first = leads[index], items[0]
            if not (isinstance(first, Part) and first.optional):
                found.append(Stretch((lead, *items)))
                continue
            separator = _LAST_SEPARATOR.search(lead)
            cut = separator.start() if separator else 0
            if cut or not all(each.optional for each in found):
                found += [Stretch((lead[:cut],)), Stretch((lead[cut:], *items), True)]
                continue
            following = _FIRST_SEPARATOR.match(leads[index + 1])
            after = following[0] if following else ""
            leads[index + 1] = leads[index + 1].removeprefix(after)
            found.append(Stretch((lead, *items, after), True))
        found.append(Stretch((leads[-1],)))
        return [
            Stretch(tuple(filter(None, each)), optional) for each, optional in found if any(each)
        ]

    def faults(self) -> Iterator[tuple[int, str, str]]:
        """Yield the part's index, the choice at fault and a message, for each that cannot work."""
        for index, part in enumerate(self.parts):
            least, most = part.bounds
            if part.holds == "checked" and most is not None and most < least:
                yield index, "length", f"With its check, this needs at least {least} digits."
            if part.holds == "list" and not part.values:
                yield index, "values", "List the values that this part can have."
            if part.holds != "check":
                continue
            if not index or self.parts[index - 1].holds not in ("digits", "year"):
                yield index, "holds", "A check digit must follow a part that holds digits."
            elif part.lead.strip("-._:/"):
                yield index, "holds", "Only - . _ : or / can stand before a check digit."
            elif part.optional and not self.parts[index - 1].optional:
                yield index, "optional", "A check digit is left out only with the part before it."
        if all(each.optional for each in self.stretches()):
            yield 0, "optional", "A name cannot be empty, so at least one part must be required."


def read_length(text: str) -> tuple[int, int | None]:
    """Return the least and the most in `4`, `2 to 8`, `at least 2` or `up to 8`. Empty is any."""
    text = " ".join(text.lower().split())
    if text in ("", "any"):
        return 1, None
    found = _LENGTH.fullmatch(text)
    if found is None:
        raise DesignError("Write a length as “4”, “2 to 8”, “at least 2” or “up to 8”.")
    least = int(found["exact"] or found["least"] or found["floor"] or 1)
    most = int(top) if (top := found["exact"] or found["most"] or found["ceiling"]) else None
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
    """Return the values in a list that commas, bars or lines divide, or else spaces."""
    pieces = re.split(r"[,|\n]", text) if re.search(r"[,|\n]", text) else text.split()
    values = tuple(dict.fromkeys(filter(None, (each.strip().strip('"“”') for each in pieces))))
    if len(values) > MOST_VALUES or sum(map(len, values)) > 10 * MOST_VALUES:
        raise DesignError(
            f"A list has at most {MOST_VALUES} values and {10 * MOST_VALUES:,} characters. Choose "
            "what the values are made of instead."
        )
    for value in values:
        require_in_nss(value, is_first=True)
    return values


def require_in_nss(text: str, is_first: bool = False) -> None:
    """Raise DesignError unless this text can stand in an NSS."""
    if len(text) > LONGEST:
        raise DesignError(f"{quote_literal(text, 20)} has more than {LONGEST} characters.")
    if "?" in text or "#" in text:
        cause = "“?” and “#” end the name itself. Leave out what follows, or write %3F or %23."
    else:
        try:
            parse(f"urn:xx:{text if is_first and text else 'x' + text}")
            return
        except URNSyntaxError as fault:
            cause = fault.cause
    raise DesignError(f"{quote_literal(text, 40)} cannot stand in a URN. {cause}")
