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
# Signs that a line was laid out by hand, and so must not be wrapped.
_LAID_OUT = re.compile(
    r"[^\s.:?!] {3}"  # a gap between columns
    r"|[-=+]{5}"  # a line in a table or a diagram
    r"|^ *[;#|]"  # a comment in ABNF, a heading, or a table's row
)
_BAR = re.compile(r"\| | \|")
# A line that ends in one of these is never joined to the next. Either its sentence has ended, or a
# space would break a word or a URL that was wrapped there.
_ENDS_NOT_JOINED = tuple(".:;!?-/")
# Spaces at which a line may be broken. A break is not allowed before a word that would make the
# next line look like an ABNF rule, a list item or a heading, such as "=", "-" or "#".
_BREAK = re.compile(
    r"(?<=\S)( ++)"  # spaces after a word, unless they are followed by:
    r"(?![=;#>|/]|::?=|```|~~~"  # a mark of ABNF or Markdown,
    r"|(?:[-*•o+]|\(?[0-9]{1,2}[.)]|\(?[a-z][.)])(?: |$)"  # a bullet or an item's number,
    r"|<?[\w-]{1,80}+>? {0,8}+:{0,2}=)"  # or the start of a rule, such as "name ="
)


def wrap_prose(text: str, width: int, *, reflows: bool = True) -> str:
    """Break each long line of prose at spaces. A word is never split, so URLs and URNs stay whole.

    With `reflows`, the words that overflow a line are joined to the next line if the sentence goes
    on there. Otherwise a text that was wrapped wider would alternate long and short lines.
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
        was_cut = len(pieces) > 1
        sentence_runs_on = reflows and was_cut and not line.endswith(_ENDS_NOT_JOINED)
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
    # Lines with "|" are a table only if two are adjacent. In a single line, "|" just means "or".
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
    if margin > width // 2:  # Wrapping so deep an indent would leave few words on each line.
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
