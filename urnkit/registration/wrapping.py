"""Wrap a field's prose to the width of a plain-text e-mail.

Lines whose layout has a meaning, such as grammars, code and tables, are left as they are.
"""

import re

from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.tokens import FENCE

from .template.text import indent_of

# The start of a list item: "- ", "1. " or "(a) ".
_BULLET = re.compile(r" *(?:[-*•o+]|\(?[0-9]{1,2}[.)]|\(?[a-z][.)]) +(?=\S)")
# A label at the start of a line: "Email: " or "[RFC8141]: ".
_LABEL = re.compile(r" *(?:[A-Z][\w &/-]{0,40}|\[[^\]]{1,40}\]):(?: |$)")
# A row of a table or a diagram, a comment of ABNF, or a heading.
_LAID_OUT = re.compile(r"[^\s.:?!] {3}|[-=+]{5}|^ *[;#|]")
_BAR = re.compile(r"\| | \|")
# Spaces at which a line may be broken. A break is not allowed before a word that would make the
# next line look like an ABNF rule, a list item or a heading, such as "=", "-" or "#".
_BREAK = re.compile(
    r"(?<=\S)( ++)(?![=;#>|/]|::?=|```|~~~|(?:[-*•o+]|\(?[0-9]{1,2}[.)]|\(?[a-z][.)])(?: |$)"
    r"|<?[\w-]{1,80}+>? {0,8}+:{0,2}=)"
)


def wrap_prose(text: str, width: int, *, reflows: bool = True) -> str:
    """Break each long line of prose at spaces. A word is never split, and so no URL or URN is.

    With `reflows`, what is left over of a line goes in front of the next line of its sentence, so
    that a text which was wrapped to a wider page does not come out ragged.
    """
    lines = text.split("\n")
    fixed = _fixed_lines(text, lines)
    wrapped: list[str] = []
    sentence_runs_on = False  # whether the last line was cut, and its sentence goes on
    for index, line in enumerate(lines):
        if index in fixed:
            wrapped.append(line)
            sentence_runs_on = False
            continue
        if sentence_runs_on and _continues(wrapped[-1], line):
            line = f"{wrapped.pop()} {line.lstrip()}"
        pieces = _wrap_line(line, width)
        wrapped += pieces
        sentence_runs_on = reflows and len(pieces) > 1 and not line.endswith(tuple(".:;!?-/"))
    return "\n".join(wrapped)


def _fixed_lines(text: str, lines: list[str]) -> set[int]:
    """Return the indexes of the lines whose layout has a meaning."""
    fixed = {number - 1 for number, _ in find_abnf_lines(text)}
    is_fenced = False
    for index, line in enumerate(lines):
        bullet = _BULLET.match(line)
        if FENCE.match(line):
            is_fenced = not is_fenced
            fixed.add(index)
        elif is_fenced or _LAID_OUT.search(line, bullet.end() if bullet else 0):
            fixed.add(index)
    # Bars make a table only in two lines running. A lone one means "or".
    barred = {index for index, line in enumerate(lines) if _BAR.search(line)}
    return fixed | {index for index in barred if index - 1 in barred or index + 1 in barred}


def _continues(before: str, line: str) -> bool:
    """Return whether a line carries on the paragraph of the line before it."""
    starts_anew = _BULLET.match(line) or _LABEL.match(line) or line.lstrip().startswith(">")
    return bool(line) and not starts_anew and indent_of(line) == indent_of(before)


def _wrap_line(line: str, width: int) -> list[str]:
    if len(line) <= width:
        return [line]
    bullet = _BULLET.match(line)
    margin = bullet.end() if bullet else indent_of(line)
    if margin > width // 2:  # It is set out by hand, and would become a column of single words.
        return [line]
    first, *rest = _BREAK.split(line[margin:])
    pieces = [line[:margin] + first]
    # _BREAK captures the spaces, so `rest` holds a gap, a word, a gap, a word and so on.
    for gap, word in zip(rest[::2], rest[1::2], strict=True):
        if len(pieces[-1]) + len(gap) + len(word) <= width:
            pieces[-1] += gap + word
        else:
            pieces.append(" " * margin + word)
    return pieces
