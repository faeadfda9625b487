"""Propose a design from example names. From "NL:12" and "DE:345" comes `{country}:{number}`.

A *design* lists the parts of a name and the fixed text between them. What a part `holds`, such as
"digits" or "date", is its *content*. OPEN and CLOSE are the square brackets around what a name may
leave out.

The names are split at their colons into columns, and each column gets the narrowest content that
fits it. Several designs are made in this way, and the first that accepts every name is proposed.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from urnkit.grammar.matching.matcher import Matcher

from .design import CLOSE, LONGEST, MOST_PARTS, OPEN, Design, Part
from .example_names import nss_of
from .narrowest_content import narrowest_part
from .write_rules import write_rules

# These contents fit almost any text, so it is worth looking for smaller parts within it.
_LOOSE_CONTENTS = ("alphanumeric", "word", "segment", "anything")
_SEPARATOR = re.compile(r"([-._/;=,+~])")

_Piece = str | Part  # fixed text, or a part


def propose(examples: Sequence[str]) -> Design:
    """Return the most detailed design that accepts all the examples. There must be at least one."""
    texts = list(dict.fromkeys(map(nss_of, examples)))
    rows = [text.split(":") for text in texts]
    for design in _designs(rows):
        # A part's `lead` is the fixed text before it, and `tail` is the fixed text at the end.
        fixed = [design.tail, *(part.lead for part in design.parts)]
        is_within_limits = 0 < len(design.parts) <= MOST_PARTS and max(map(len, fixed)) <= LONGEST
        if is_within_limits:
            matcher = Matcher(write_rules(design), "")
            if not matcher.findings and all(map(matcher.accepts, texts)):
                return design
    return Design((Part("name", holds="anything"),))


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
                    pieces += [OPEN, ":", narrowest_part(texts)]
                    continue
                if index > 0:
                    pieces.append(":")
                pieces += _pieces_of_column(texts, finely)
            # The optional columns are nested, so all their brackets close at the end.
            yield _assemble([*pieces, CLOSE * pieces.count(OPEN)])


def _columns(rows: list[list[str]], width: int) -> list[list[str]]:
    """Return the texts in each of `width` columns. The last holds all the rest of each name."""
    last = width - 1
    columns = [[row[index] for row in rows if len(row) > index] for index in range(last)]
    columns.append([":".join(row[last:]) for row in rows if len(row) > last])
    return columns


def _pieces_of_column(texts: list[str], finely: bool) -> list[_Piece]:
    """Return the fixed text and the parts that make up the texts between two colons.

    With `finely`, the texts may be cut further: at other separators, or after a shared prefix.
    """
    part = narrowest_part(texts)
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
            pieces += _pieces_of_column(list(column), finely=True)
    # If every part would be a word, as in "annual-report", the text is better left as one part.
    parts = [piece for piece in pieces if isinstance(piece, Part)]
    if all(part.holds in ("letters", *_LOOSE_CONTENTS) for part in parts):
        return []
    return pieces


def _cut_after_prefix(texts: list[str]) -> list[_Piece]:
    """Cut texts such as "v1" and "v23" into their shared letters and a number, or return []."""
    prefix = texts[0].rstrip("0123456789.")
    numbers = narrowest_part([text.removeprefix(prefix) for text in texts])
    is_shared = len(texts) > 1 and all(text.startswith(prefix) for text in texts)
    if is_shared and prefix.isalpha() and numbers.holds in ("digits", "dotted"):
        return [prefix, numbers]
    return []


def _assemble(pieces: list[_Piece]) -> Design:
    """Make a design of the pieces. Parts of the same name become "number", "number2" and so on."""
    seen: Counter[str] = Counter()
    for index, piece in enumerate(pieces):
        if isinstance(piece, Part):
            seen[piece.name] += 1
            if seen[piece.name] > 1:
                pieces[index] = replace(piece, name=f"{piece.name}{seen[piece.name]}")
    return Design.of(pieces)
