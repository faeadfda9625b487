"""Guess a design from example names, or guess what the parts of a typed pattern hold.

A *design* lists the parts of a name and the fixed text between them. What a part holds, such as
"digits" or "date", is its *content*.

`propose` splits the names at their colons, and finds the narrowest content that fits each column.
From "NL:12" and "DE:345" it proposes `{country}:{number}`. `guess_contents` also takes hints from
the parts' names, so that `{year}` holds a year even without examples.

A Part's `holds` is the key of its content. The content "check" is a check digit for the part before
it. In a design, OPEN and CLOSE are the square brackets around what a name may leave out.
"""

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

from .contents import CONTENTS
from .design import CLOSE, LONGEST, MOST_PARTS, MOST_SHAPES, OPEN, Design, DesignError, Part
from .write_rules import write_rules

MOST_NAMES = 200
_YEAR = "(?:1[89]|20)[0-9]{2}"
_LABEL_END = "(?:[a-z0-9-]{0,61}[a-z0-9])?"  # a domain name's label, after its first character
# A text counts as a domain name only if it ends in one of these or in a country code. So "map.pdf"
# does not.
_TOP_LEVEL_DOMAINS = ("com", "org", "net", "edu", "gov", "int", "info", "eu", "uk", "example")
# For each content, the name to give a part that holds it, and a regex. The narrowest comes first.
_CONTENT_PATTERNS = {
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
# For each content, the words that suggest it in the name of a part.
_HINT_WORDS = {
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
_CASELESS = ("uuid", "country", "hex")  # For these contents, we propose to ignore letter case.
# These contents fit almost any text, so it is worth looking for smaller parts within it.
_LOOSE_CONTENTS = ("alphanumeric", "word", "segment", "anything")
_SEPARATOR = re.compile(r"([-._/;=,+~])")

_Piece = str | Part  # fixed text, or a part


def read_names(text: str) -> tuple[str, list[str]]:
    """Read a pasted list of names. Return their NID, or "" if none shows one, and the names."""
    names = list(dict.fromkeys(islice(each_name(text, ",;"), MOST_NAMES + 1)))
    if len(names) > MOST_NAMES:
        raise DesignError(f"Give at most {MOST_NAMES} names. A few that differ are enough.")
    for name in names:
        nss_of(name)  # This raises DesignError if the name is malformed.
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


def propose(examples: Sequence[str]) -> Design:
    """Return the most detailed design that accepts all the examples. There must be at least one."""
    texts = list(dict.fromkeys(map(nss_of, examples)))
    rows = [text.split(":") for text in texts]
    for design in _designs(rows):
        fixed = [design.tail, *(part.lead for part in design.parts)]
        is_within_limits = 0 < len(design.parts) <= MOST_PARTS and max(map(len, fixed)) <= LONGEST
        if is_within_limits:
            matcher = Matcher(write_rules(design), "")
            if not matcher.findings and all(map(matcher.accepts, texts)):
                return design
    return Design((Part("name", holds="anything"),))


def guess_contents(design: Design, examples: Sequence[str]) -> Design:
    """Fill in what each part holds, from its name and from the examples that fit the pattern."""
    cut_examples = [_texts_by_part(design, nss_of(example)) for example in examples]
    for index, part in enumerate(design.parts):
        texts = [cut[part.name] for cut in cut_examples if cut.get(part.name)]
        hint = _content_suggested_by(part.name)
        follows_digits = index > 0 and design.parts[index - 1].holds == "digits"
        if hint == "check" and not follows_digits:
            hint = "word"  # A check digit needs digits before it, so use the default content.
        guess = _guess_part(hint, texts)
        design = design.with_part(index, replace(guess, name=part.name, lead=part.lead))
    return design


def _content_suggested_by(part_name: str) -> str:
    """Return the content that a part's name suggests: "serialNo" suggests "digits"."""
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", part_name)}
    for holds, hint_words in _HINT_WORDS.items():
        if words.intersection(hint_words.split()):
            return holds
    return "word"


def _guess_part(hint: str, texts: list[str]) -> Part:
    """Return a part that fits the example texts. The caller sets the part's name.

    `hint` is the content that the part's name suggests. The texts decide, unless there are none or
    they would mislead in one of the three ways below.
    """
    if not texts:
        return Part("", holds=hint, case_counts=hint not in _CASELESS)
    if hint == "check":
        return Part("", holds=hint)  # A check digit looks like any other digit.
    if hint == "domain" and all(_matches_pattern(text, hint) for text in texts):
        return Part("", holds=hint)  # Its ending may be missing from _TOP_LEVEL_DOMAINS.
    guess = _narrowest_part(texts)
    if hint == "digits" and guess.holds in ("year", "compact-date"):
        return Part("", holds=hint)  # a number that only happens to look like a year or a date
    return guess


def _is_whole(name: str) -> bool:
    return name[:4].lower() == "urn:"


def _texts_by_part(design: Design, nss: str) -> dict[str, str]:
    """Cut an NSS at the design's fixed text, and return each part's text. Return {} on failure."""
    # A shape is the design with each of its optional parts either present or absent. A part's
    # `lead` is the fixed text before it, and `tail` is the fixed text at the end.
    for shape in map(Design.of, islice(design.shapes(), MOST_SHAPES)):
        leads = [part.lead for part in shape.parts]
        if not leads or not all(leads[1:]):
            continue  # Without fixed text between two parts, there is no telling where to cut.
        if not (nss.startswith(leads[0]) and nss.endswith(shape.tail)):
            continue
        rest = nss.removeprefix(leads[0]).removesuffix(shape.tail)
        texts = []
        for lead in leads[1:]:
            text, _, rest = rest.partition(lead)
            texts.append(text)
        if rest:
            return dict(zip((part.name for part in shape.parts), [*texts, rest], strict=True))
    return {}


def _designs(rows: list[list[str]]) -> Iterator[Design]:
    """Yield possible designs, from the most detailed to the least.

    Each row is one NSS, cut at its colons: "NL:12" is ["NL", "12"]. The designs have fewer and
    fewer columns, and each number of columns is tried with and without cuts inside a column.
    """
    shortest = min(map(len, rows))
    longest = max(map(len, rows))
    # Rows that differ in length by two or more are probably paths in a hierarchy, whose deeper
    # levels have little in common. Then one last column takes everything beyond the shortest row.
    widest = longest if longest - shortest <= 1 else shortest + 1
    for width in range(min(widest, 2 * MOST_PARTS), 0, -1):
        columns = _columns(rows, width)
        for finely in (True, False):
            pieces: list[_Piece] = []
            for index, texts in enumerate(columns):
                if index >= shortest:  # Some names end before this column, so it is optional.
                    pieces += [OPEN, ":", _narrowest_part(texts)]
                    continue
                if index > 0:
                    pieces.append(":")
                pieces += _pieces(texts, finely)
            # The optional columns are nested, so all their brackets close at the end.
            yield _assemble([*pieces, CLOSE * pieces.count(OPEN)])


def _columns(rows: list[list[str]], width: int) -> list[list[str]]:
    """Return the texts in each of `width` columns. The last holds all the rest of each name."""
    last = width - 1
    columns = [[row[index] for row in rows if len(row) > index] for index in range(last)]
    columns.append([":".join(row[last:]) for row in rows if len(row) > last])
    return columns


def _pieces(texts: list[str], finely: bool) -> list[_Piece]:
    """Return the fixed text and the parts that make up the texts between two colons.

    With `finely`, the texts may be cut further: at other separators, or after a shared prefix.
    """
    part = _narrowest_part(texts)
    if len(set(texts)) == 1:
        # A word that several names share, such as "books", becomes fixed text. A shared number,
        # such as a year, stays a part.
        is_shared_word = len(texts) > 1 and part.holds in ("letters", "domain", *_LOOSE_CONTENTS)
        if is_shared_word or texts[0] == "":
            return [texts[0]]
    can_be_cut = finely and part.holds in _LOOSE_CONTENTS and ":" not in "".join(texts)
    if not can_be_cut:
        return [part]
    return _cut_at_separators(texts) or _cut_after_prefix(texts) or [part]


def _cut_at_separators(texts: list[str]) -> list[_Piece]:
    """Cut texts such as "2024-17" and "2023-5" at the separators they share, or return []."""
    # "2024-17" is split into ["2024", "-", "17"], so the separators are at the odd indexes.
    splits = [_SEPARATOR.split(text) for text in texts]
    separators = splits[0][1::2]
    # Every text must have the same separators, and no empty piece beside one.
    if not separators or not all(split[1::2] == separators and all(split) for split in splits):
        return []
    pieces: list[_Piece] = []
    for index, column in enumerate(zip(*splits, strict=True)):
        if index % 2 == 1:
            pieces.append(column[0])
        else:
            pieces += _pieces(list(column), finely=True)
    # If every part would be a word, as in "annual-report", the text is better left as one part.
    parts = [piece for piece in pieces if isinstance(piece, Part)]
    if all(part.holds in ("letters", *_LOOSE_CONTENTS) for part in parts):
        return []
    return pieces


def _cut_after_prefix(texts: list[str]) -> list[_Piece]:
    """Cut texts such as "v1" and "v23" into their shared letters and a number, or return []."""
    prefix = texts[0].rstrip("0123456789.")
    numbers = _narrowest_part([text.removeprefix(prefix) for text in texts])
    is_shared = len(texts) > 1 and all(text.startswith(prefix) for text in texts)
    if is_shared and prefix.isalpha() and numbers.holds in ("digits", "dotted"):
        return [prefix, numbers]
    return []


def _narrowest_part(texts: list[str]) -> Part:
    """Return a part with the narrowest content that fits all the texts."""
    holds = next(key for key in _CONTENT_PATTERNS if all(_fits(text, key) for text in texts))
    part_name, _ = _CONTENT_PATTERNS[holds]
    part = Part(part_name, holds=holds, case_counts=holds not in _CASELESS)
    # If the texts look like codes of one length, such as "AMS" and "LHR", fix the part's length.
    length = len(texts[0])
    is_upper = holds in ("letters", "alphanumeric") and all(map(str.isupper, texts))
    is_code = is_upper or holds in ("digits", "hex")
    is_fixed = len(set(texts)) > 1 and all(len(text) == length for text in texts)
    # Short numbers of equal length are usually a counter that will grow, so a code with digits
    # needs four characters.
    shortest_code = 2 if holds == "letters" else 4
    if is_code and is_fixed and shortest_code <= length <= LONGEST:
        return replace(part, least=length, most=length)
    return part


def _fits(text: str, holds: str) -> bool:
    """Return whether a text is valid for a content: it has the right form, and passes any test."""
    if not _matches_pattern(text, holds):
        return False
    if holds == "domain":
        top = text.rpartition(".")[2]
        return top.lower() in _TOP_LEVEL_DOMAINS or top.upper() in countries()
    validator = VALIDATORS.get(CONTENTS[holds].validator)  # A date must be a real day, for example.
    return validator is None or validator.flaw(text, "") is None


def _matches_pattern(text: str, holds: str) -> bool:
    _, pattern = _CONTENT_PATTERNS[holds]
    return re.fullmatch(pattern, text, re.I | re.A) is not None


def _assemble(pieces: list[_Piece]) -> Design:
    """Make a design of the pieces. Parts of the same name become "number", "number2" and so on."""
    seen: Counter[str] = Counter()
    for index, piece in enumerate(pieces):
        if isinstance(piece, Part):
            seen[piece.name] += 1
            if seen[piece.name] > 1:
                pieces[index] = replace(piece, name=f"{piece.name}{seen[piece.name]}")
    return Design.of(pieces)
