"""Read what a registrant types into the rules builder: a length, a list of values or fixed text."""

import re

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.urn import URNSyntaxError, parse

from .design import LONGEST, DesignError

MOST_VALUES = 300  # for a part that holds one of a list of values
_LENGTH = re.compile(
    r"(?:exactly )?(?P<exact>\d{1,9})"  # "4"
    r"|(?P<least>\d{1,9}) ?(?:-|–|to|\.\.) ?(?P<most>\d{1,9})"  # "2 to 8"
    r"|(?:at least )?(?P<floor>\d{1,9})(?: ?\+| or more)?"  # "at least 2" or "2+"
    r"|(?:up to|at most) (?P<ceiling>\d{1,9})"  # "up to 8"
)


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
