"""Read the table of names in a Markdown file, and ignore the text around it.

The lines are read one by one, so that memory does not grow with the file. Only a cell that contains
Markdown syntax goes to a real parser, the library markdown-it: see `_cell`.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, groupby, islice, pairwise
from typing import Any, NamedTuple

from namespaces.refusals import Refused

from .cells import (
    HEADER_LINES,
    STRUCK,
    Fault,
    MarkedCell,
    NumberedRow,
    is_link,
    is_urn,
    marked,
    urn_within,
)

_RULE_CELL = re.compile(r":?-+:?")  # a cell of the line under a header, such as --- or :-:
_PIPE = re.compile(r"(?<!\\)\|")  # a pipe with no backslash before it
# A character that may start Markdown within a cell, such as code, emphasis or a link.
_INLINE_SYNTAX = re.compile(r"[`*_\[<~\\&]")
_NOT_IN_USE = re.compile(r"\b(?:reserved|withdrawn)\b", re.I)


class _MarkdownTable(NamedTuple):
    header: NumberedRow
    section: str  # the title of the section in which the table stands

    @property
    def headings(self) -> list[str]:
        _, cells = self.header
        return [cell.casefold() for cell in cells]

    @property
    def line(self) -> int:
        line, _ = self.header
        return line


def has_markdown_table(lines: Iterable[str]) -> bool:
    return any(_is_header(line, following) for line, following in pairwise(lines))


def markdown_rows(lines: Iterable[str]) -> Iterator[NumberedRow]:
    """Yield one header, and then the rows of all the tables that hold names.

    Those tables must all have the same headings. Any other table, such as a legend, is skipped.
    """
    first_table = None
    # Each pair is a table and one of its rows. Group them by the table.
    for table, pairs in groupby(_rows_of_tables(lines), key=lambda pair: pair[0]):
        rows = (row for _, row in pairs)
        top = list(islice(rows, HEADER_LINES))
        is_like_first = first_table is not None and table.headings == first_table.headings
        holds_names = is_like_first or "urn" in table.headings or _has_names(top)
        if not holds_names:
            continue
        if first_table is None:
            first_table = table
            yield table.header
        elif not is_like_first:
            raise Refused(
                f"The table on line {table.line} has other headings than the one on line "
                f"{first_table.line}. Put each in a file of its own."
            )
        fault = _missing_state(table)
        for number, cells in chain(top, rows):
            if fault:
                cells = [marked(cell, fault=fault) for cell in cells]
            yield number, cells


def _missing_state(table: _MarkdownTable) -> Fault | None:
    """Return a fault if the names' state is given only by a section's title, such as "Reserved".

    A fault is an error code and a message, with which each row is refused. Without it, those names
    would be published as assigned.
    """
    has_state_column = "state" in table.headings or "status" in table.headings
    if has_state_column or not _NOT_IN_USE.search(table.section):
        return None
    message = f"The row stands under “{table.section[:80]}”. Give the table a column “state”."
    return "state-missing", message


def _has_names(rows: list[NumberedRow]) -> bool:
    return any(
        urn_within(cell) or urn_within(marked(cell).link) for _, cells in rows for cell in cells
    )


def _rows_of_tables(lines: Iterable[str]) -> Iterator[tuple[_MarkdownTable, NumberedRow]]:
    """Yield each row of each table, together with its table."""
    table = None
    section = ""
    is_unbroken = False  # no blank line has come since the table's header
    # A header is recognised by the line after it, so read the lines in pairs. A blank line is added
    # at the end, to make a pair with the last one.
    for (number, line), (_, following) in pairwise(chain(_shown_lines(lines), [(0, "")])):
        if _is_header(line, following):
            table = _MarkdownTable((number, _cells(line)), section)
            is_unbroken = True
        elif re.match(r"#{1,6}\s", line):  # the title of a section
            table = None
            section = line.strip("# ")
        elif not line:
            is_unbroken = False
        # After a blank line, a line still counts as a row of the table if it starts with a pipe.
        elif table and (is_unbroken or line.startswith("|")) and not _is_rule(line):
            yield table, (number, _cells(line))


def _shown_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number. HTML comments and fenced blocks of code are blanked."""
    is_in_code = is_in_comment = False
    for number, line in enumerate(lines, 1):
        if not is_in_comment and line.lstrip().startswith(("```", "~~~")):
            is_in_code = not is_in_code
            line = ""
        if is_in_code:
            line = ""
        kept = []
        for piece in re.split("(<!--|-->)", line):
            if piece == "<!--":
                is_in_comment = True
            elif not is_in_comment:
                kept.append(piece)
            elif piece == "-->":
                is_in_comment = False
        yield number, "".join(kept).strip()


def _is_header(line: str, following: str) -> bool:
    return "|" in line and _is_rule(following) and not any(map(is_urn, _split(line)))


def _is_rule(line: str) -> bool:
    """Return whether a line is the one under a table's header, such as | --- | :-: |."""
    return "|" in line and all(map(_RULE_CELL.fullmatch, _split(line)))


def _split(line: str) -> list[str]:
    cells = _PIPE.split(line.strip().removeprefix("|"))
    if len(cells) > 1 and not cells[-1]:  # The line ends with a pipe.
        cells.pop()
    return [cell.strip().replace("\\|", "|") for cell in cells]


def _cells(line: str) -> list[str]:
    return [_cell(cell) if _INLINE_SYNTAX.search(cell) else cell for cell in _split(line)]


def _cell(source: str) -> str:
    """Return a cell's text as it is shown, marked with its first link and any strike-through."""
    if is_urn(source) or (is_link(source) and "<" not in source):
        # A star or an underscore in a bare URN or URL is not emphasis, so skip the parser, and only
        # remove any backslash before one.
        return re.sub(r"\\([*_~])", r"\1", source)
    text = link = ""
    is_struck = False
    with_newlines = re.sub(r"(?i)<br ?/?>", "\n", source)
    for token in _parser().parseInline(with_newlines)[0].children:
        if token.type == "link_open":
            link = link or token.attrs["href"]
        elif token.type == "s_open":  # the start of ~~struck text~~
            is_struck = True
        elif token.type.endswith("break"):
            text += "\n"
        else:
            text += token.content
    if not is_link(link):
        link = ""
    if link or is_struck:
        return MarkedCell(text, link, STRUCK if is_struck else None)
    return text


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False}).enable("strikethrough")
