"""Propose a design from example names, and guess what a pattern's parts hold."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.validators import VALIDATORS
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import URNSyntaxError
from urnkit.urn.countries import countries
from urnkit.urn.typed import each_name

from .design import CLOSE, LONGEST, MOST_PARTS, MOST_SHAPES, OPEN, Design, DesignError, Part
from .write_rules import write_rules

MOST_NAMES = 200
_YEAR = "(?:1[89]|20)[0-9]{2}"
_LABEL_END = "(?:[a-z0-9-]{0,61}[a-z0-9])?"
# With the countries' codes, these tell a domain name from other words with dots, such as map.pdf.
_TOP_LEVEL_DOMAINS = ("com", "org", "net", "edu", "gov", "int", "info", "eu", "uk", "example")
# The narrowest first, each with the name that a part which holds it is given.
_SHAPES = {
    "uuid": ("id", r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"),
    "date": ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}"),
    "compact-date": ("date", _YEAR + "[0-9]{4}"),
    "year": ("year", _YEAR),
    "country": ("country", "[a-z]{2}"),
    "digits": ("number", "[0-9]+"),
    "dotted": ("version", r"[0-9]+(?:\.[0-9]+)*"),
    "domain": ("domain", rf"(?:[a-z0-9]{_LABEL_END}\.)+[a-z]{_LABEL_END}"),
    "letters": ("name", "[a-z]+"),
    "hex": ("code", "[0-9a-f]{8,}"),
    "alphanumeric": ("code", "[a-z0-9]+"),
    "word": ("name", "[a-z0-9._-]+"),
    "segment": ("name", "[^:/]+"),
    "anything": ("text", ".*"),
}
_HINTS = {
    "uuid": "uuid guid",
    "check": "check checksum checkdigit",
    "country": "country cc",
    "year": "year yyyy",
    "date": "date day",
    "compact-date": "yyyymmdd",
    "dotted": "version",
    "domain": "domain host hostname fqdn",
    "digits": "number num no nr serial sequence seq digits",
    "anything": "path rest",
}
_CASELESS = ("uuid", "country", "hex")
_LOOSE = ("alphanumeric", "word", "segment", "anything")
_SEPARATOR = re.compile(r"([-._/;=,+~])")

_Piece = str | Part


def read_names(text: str) -> tuple[str, list[str]]:
    """Return the NID that a list of names shares, if it shows one, and each name as it is meant."""
    names = list(dict.fromkeys(islice(each_name(text, ",;"), MOST_NAMES + 1)))
    if len(names) > MOST_NAMES:
        raise DesignError(f"Give at most {MOST_NAMES} names. A few that differ are enough.")
    for name in names:
        nss_of(name)
    nids = dict.fromkeys(name.split(":")[1].lower() for name in names if _is_whole(name))
    first, *others = nids or [""]
    if others:
        raise DesignError(
            f"These names have different NIDs, “{first}” and “{others[0]}”. Keep to one."
        )
    return first, names


def nss_of(name: str) -> str:
    """Return the NSS of an example, which is a whole URN or an NSS alone."""
    try:
        return parse_within_limit(name if _is_whole(name) else f"urn:xx:{name}").nss
    except URNSyntaxError as fault:
        raise DesignError(f"{quote_literal(name)} is not a URN. {fault.cause}") from None


def propose(names: Sequence[str]) -> Design:
    """Return the most telling design that accepts all of these names, of which there are some."""
    texts = list(dict.fromkeys(map(nss_of, names)))
    rows = [text.split(":") for text in texts]
    for design in _designs(rows):
        fixed = [design.tail, *(part.lead for part in design.parts)]
        if 0 < len(design.parts) <= MOST_PARTS and max(map(len, fixed)) <= LONGEST:
            matcher = Matcher(write_rules(design), "")
            if not matcher.findings and all(map(matcher.accepts, texts)):
                return design
    return Design((Part("name", holds="anything"),))


def guess_contents(design: Design, names: Sequence[str]) -> Design:
    """Fill in what each part holds, from its name and from the examples that fit the pattern."""
    rows = [_divide(design, nss_of(name)) for name in names]
    for index, part in enumerate(design.parts):
        texts = [row[part.name] for row in rows if row.get(part.name)]
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", part.name)
        hints = (
            key for key, hints in _HINTS.items() if {*hints.split()} & {*map(str.lower, words)}
        )
        hint = next(hints, "word")
        if hint == "check" and not (index and design.parts[index - 1].holds == "digits"):
            hint = "word"
        guess = _part(texts) if texts else Part("", holds=hint, case_counts=hint not in _CASELESS)
        if texts and hint == "digits" and guess.holds in ("year", "compact-date"):
            guess = Part("", holds=hint)
        if hint == "domain" and all(_is_shaped(text, hint) for text in texts):
            guess = Part("", holds=hint)
        if hint == "check":
            guess = Part("", holds=hint)
        design = design.with_part(index, replace(guess, name=part.name, lead=part.lead))
    return design


def _is_whole(name: str) -> bool:
    return name[:4].lower() == "urn:"


def _divide(design: Design, nss: str) -> dict[str, str]:
    """Return the text of each part that an NSS plainly has."""
    for shape in map(Design.of, islice(design.shapes(), MOST_SHAPES)):
        leads = [part.lead for part in shape.parts]
        if not (leads and nss.startswith(leads[0]) and nss.endswith(shape.tail) and all(leads[1:])):
            continue
        rest, texts = nss.removeprefix(leads[0]).removesuffix(shape.tail), []
        for lead in leads[1:]:
            text, _, rest = rest.partition(lead)
            texts.append(text)
        if rest:
            return dict(zip((part.name for part in shape.parts), [*texts, rest], strict=True))
    return {}


def _designs(rows: list[list[str]]) -> Iterator[Design]:
    """Yield designs for names that are cut at their colons, each coarser than the last."""
    shortest, longest = min(map(len, rows)), max(map(len, rows))
    # Names of many depths are a tree, and its levels seldom hold the same thing.
    widest = longest if longest - shortest <= 1 else shortest + 1
    for width in range(min(widest, 2 * MOST_PARTS), 0, -1):
        columns = [[row[n] for row in rows if row[n:]] for n in range(width - 1)]
        columns.append([":".join(row[width - 1 :]) for row in rows if row[width - 1 :]])
        for finely in (True, False):
            pieces: list[_Piece] = []
            for n, texts in enumerate(columns):
                if n >= shortest:
                    pieces += [OPEN, ":", _part(texts)]
                else:
                    pieces += [":" * bool(n), *_pieces(texts, finely)]
            yield _assemble([*pieces, CLOSE * pieces.count(OPEN)])


def _pieces(texts: list[str], finely: bool) -> list[_Piece]:
    """Return the fixed text and the parts that make up the texts between two colons."""
    part = _part(texts)
    is_same = len(set(texts)) == 1
    if is_same and (not texts[0] or (texts[1:] and part.holds in ("letters", "domain", *_LOOSE))):
        return [texts[0]]
    if not finely or part.holds not in _LOOSE or ":" in "".join(texts):
        return [part]
    rows = [_SEPARATOR.split(text) for text in texts]
    if rows[0][1:] and all(row[1::2] == rows[0][1::2] and all(row) for row in rows):
        columns = [list(column) for column in zip(*rows, strict=True)]
        inner = [
            piece
            for n, column in enumerate(columns)
            for piece in ([column[0]] if n % 2 else _pieces(column, finely))
        ]
        # Words with hyphens between them are one name, not several parts.
        if any(isinstance(each, Part) and each.holds not in ("letters", *_LOOSE) for each in inner):
            return inner
    prefix = texts[0].rstrip("0123456789.")
    numbers = _part([text.removeprefix(prefix) for text in texts])
    is_shared = bool(texts[1:]) and all(text.startswith(prefix) for text in texts)
    if is_shared and prefix.isalpha() and numbers.holds in ("digits", "dotted"):
        return [prefix, numbers]
    return [part]


def _part(texts: list[str]) -> Part:
    holds = next(key for key in _SHAPES if all(_fits(text, key) for text in texts))
    part = Part(_SHAPES[holds][0], holds=holds, case_counts=holds not in _CASELESS)
    length = len(texts[0])
    is_upper = holds in ("letters", "alphanumeric") and all(map(str.isupper, texts))
    is_code = is_upper or holds in ("digits", "hex")
    is_fixed = len(set(texts)) > 1 and all(len(text) == length for text in texts)
    # Short numbers that happen to be equally long are usually a count that will grow.
    if is_code and is_fixed and (2 if holds == "letters" else 4) <= length <= LONGEST:
        return replace(part, least=length, most=length)
    return part


def _fits(text: str, holds: str) -> bool:
    if not _is_shaped(text, holds):
        return False
    if holds == "domain":
        top = text.rpartition(".")[2]
        return top.lower() in _TOP_LEVEL_DOMAINS or top.upper() in countries()
    validator = VALIDATORS.get(Part("", holds=holds).content.validator)
    return not (validator and validator.flaw(text, ""))


def _is_shaped(text: str, holds: str) -> bool:
    return re.fullmatch(_SHAPES[holds][1], text, re.I | re.A) is not None


def _assemble(pieces: list[_Piece]) -> Design:
    """Return the design, with a number after each name that an earlier part has."""
    seen: Counter[str] = Counter()
    for at, piece in enumerate(pieces):
        if isinstance(piece, Part):
            seen[piece.name] += 1
            if seen[piece.name] > 1:
                pieces[at] = replace(piece, name=f"{piece.name}{seen[piece.name]}")
    return Design.of(pieces)
