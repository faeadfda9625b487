"""Draw each rule of an ABNF grammar as a railroad diagram, in SVG with no styles or scripts."""

import re
from functools import lru_cache
from typing import Any

import railroad

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.abnf.parse_rules import known_rules, read_abnf
from urnkit.grammar.rules.definition import Rules

MAX_DIAGRAMS = 30
MAX_LEAVES = 60  # A rule with more literals and references than this is not drawn.
MAX_BYTES = 80_000  # for all the diagrams together
_MAX_LABEL = 40  # characters
_ROW_WIDTH = 640  # pixels
_ITEM_GAP = 20  # pixels between two items of a row
_COLUMN_HEIGHT = 8  # how many alternatives are stacked before single characters share a box
# A line of zero length, such as <path d="M40 31h0" />.
_EMPTY_PATH = re.compile(r'<path d="M[0-9. ]+h0(?:\.0)?" />')


def railroad_diagrams(rules: Rules) -> list[tuple[str, str]]:
    """Return the name and SVG of as many rules as fit a page, beginning with the top rule."""
    return list(_diagrams(rules.abnf))


@lru_cache(128)
def _diagrams(abnf: str) -> tuple[tuple[str, str], ...]:
    grammar, _ = read_abnf(abnf)
    if grammar is None:
        return ()
    diagrams = []
    room = MAX_BYTES
    # The roots are the rules that no other rule uses. Those that are standard helpers come last.
    starts = sorted(tree.roots(grammar), key=_is_standard_helper)
    for key in tree.reachable(grammar, starts)[:MAX_DIAGRAMS]:
        rule = grammar[key]
        if sum(1 for _ in tree.leaves(rule.body)) > MAX_LEAVES:
            continue
        svg = _svg(rule.body)
        room -= len(svg)
        if room < 0:
            break
        diagrams.append((rule.name, svg))
    return tuple(diagrams)


def _is_standard_helper(key: str) -> bool:
    """Return whether a rule only redefines a standard one such as ALPHA.

    NSS is a standard rule too, but a grammar that redefines it uses it as its top rule.
    """
    return key != "nss" and key in known_rules()


def _svg(node: tree.Node) -> str:
    pieces: list[str] = []
    drawing = _draw(node)
    if isinstance(node, tree.Concatenation) and drawing.width > _ROW_WIDTH:
        drawing = _wrap_into_rows(drawing.items)
    railroad.Diagram(drawing).writeSvg(pieces.append)
    # The library draws many lines of zero length. Removing them makes the page smaller.
    return _EMPTY_PATH.sub("", "".join(pieces)).replace("\n", "")


def _draw(node: tree.Node) -> Any:
    """Return the railroad library's drawing of one node of the grammar."""
    match node:
        case tree.Literal(text, case_sensitive):
            if not text:
                return railroad.Skip()
            return railroad.Terminal(_label(f'%s"{text}"' if case_sensitive else text))
        case tree.Range(low, high):
            if low == high:
                return railroad.Terminal(_character(low))
            return railroad.Terminal(f"{_character(low)}–{_character(high)}")
        case tree.Reference(name):
            return railroad.NonTerminal(_label(name))
        case tree.Prose(text):
            return railroad.Comment(f"<{_label(text)}>")
        case tree.Concatenation(items):
            return railroad.Sequence(*map(_draw, items))
        case tree.Alternation(items):
            return _draw_alternatives(items)
        case tree.Repetition(item, least, most):
            return _draw_repetition(_draw(item), least, most)


def _draw_alternatives(items: tuple[tree.Node, ...]) -> Any:
    """Draw a choice, with a long list of single characters in one box.

    The 0 tells the library to put the first alternative on the main line.
    """
    characters = [each for each in items if isinstance(each, tree.Literal) and len(each.text) == 1]
    if len(items) <= _COLUMN_HEIGHT or len(characters) < 2:
        return railroad.Choice(0, *map(_draw, items))
    box = railroad.Terminal("one of " + " ".join(each.text for each in characters))
    others = [_draw(each) for each in items if each not in characters]
    return railroad.Choice(0, *others, box)


def _draw_repetition(drawing: Any, least: int, most: int | None) -> Any:
    """Draw an item that occurs from `least` to `most` times. None means no upper limit."""
    if most == 0:
        return railroad.Skip()
    if most != 1:
        # Draw a loop, labelled with its count. The loop always runs at least once, so the case of
        # zero times is drawn afterwards, as a bypass around it.
        if most is None:
            count = f"{least} or more" if least > 1 else None
        else:
            count = f"{most} times" if least == most else f"{max(least, 1)} to {most}"
        drawing = railroad.OneOrMore(drawing, railroad.Comment(count) if count else None)
    return drawing if least else railroad.Optional(drawing)


def _wrap_into_rows(drawings: list[Any]) -> Any:
    """Wrap a sequence that is too wide into several rows."""
    rows: list[list[Any]] = [[]]
    for drawing in drawings:
        width_if_added = sum(each.width + _ITEM_GAP for each in (*rows[-1], drawing))
        if rows[-1] and width_if_added > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(drawing)
    return railroad.Stack(*(railroad.Sequence(*row) for row in rows))


def _character(code: int) -> str:
    return chr(code) if ord("!") <= code <= ord("~") else f"%x{code:02X}"


def _label(text: str) -> str:
    """Return the text shortened and printable, without the quotes that `quote_literal` adds."""
    return quote_literal(text, _MAX_LABEL)[1:-1]
