"""Read the table of names in a Markdown file, and pass over the text around it.

The lines are read one by one, so that memory does not grow with the file. markdown-it reads only
the cells that have marks in them.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, groupby, islice, pairwise
from typing import Any, NamedTuple

from namespaces.refusals import Refused

from .cells import HEADER_LINES, STRUCK, Cells, Marked, is_link, is_urn, marked, urn_within

_RULE_CELL = re.compile(r":?-+:?")
_PIPE = re.compile(r"(?<!\\)\|")
_HAS_MARKS = re.compile(r"[`*_\[<~\\&]")
_NOT_IN_USE = re.compile(r"\b(?:reserved|withdrawn)\b", re.I)


class _Table(NamedTuple):
    header: Cells
    section: str  # the heading above it


def has_markdown_table(lines: Iterable[str]) -> bool:
    return any(_is_header(line, following) for line, following in pairwise(lines))


def markdown_rows(lines: Iterable[str]) -> Iterator[Cells]:
    """Yield the header and the rows of the tables that hold names. A legend is passed over."""
    first = None
    for table, group in groupby(_rows_of_tables(lines), key=lambda each: each[0]):
        rows = (row for _, row in group)
        top = list(islice(rows, HEADER_LINES))
        headings = [each.casefold() for each in table.header[1]]
        is_like_first = first and headings == [each.casefold() for each in first.header[1]]
        if not (is_like_first or "urn" in headings or _has_names(top)):
            continue
        if first is None:
            first = table
            yield table.header
        elif not is_like_first:
            raise Refused(
                f"The table on line {table.header[0]} has other headings than the one on line "
                f"{first.header[0]}. Put each in a file of its own."
            )
        is_in_doubt = _NOT_IN_USE.search(table.section) and not {"state", "status"} & {*headings}
        message = f"The row stands under “{table.section[:80]}”. Give the table a column “state”."
        for number, cells in chain(top, rows):
            if is_in_doubt:
                cells = [marked(each, fault=("state-missing", message)) for each in cells]
            yield number, cells


def _has_names(rows: list[Cells]) -> bool:
    texts = (text for _, cells in rows for each in cells for text in (each, marked(each).link))
    return any(map(urn_within, texts))


def _rows_of_tables(lines: Iterable[str]) -> Iterator[tuple[_Table, Cells]]:
    table, section, is_unbroken = None, "", False
    for (number, line), (_, following) in pairwise(chain(_shown_lines(lines), [(0, "")])):
        if _is_header(line, following):
            table, is_unbroken = _Table((number, _cells(line)), section), True
        elif re.match(r"#{1,6}\s", line):
            table, section = None, line.strip("# ")
        elif not line:
            is_unbroken = False
        # A row that a blank line has cut off from its table is still meant as a row.
        elif table and (is_unbroken or line.startswith("|")) and not _is_rule(line):
            yield table, (number, _cells(line))


def _shown_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, without comments and blocks of code."""
    is_in_code = is_in_comment = False
    for number, line in enumerate(lines, 1):
        if not is_in_comment and line.lstrip().startswith(("```", "~~~")):
            is_in_code, line = not is_in_code, ""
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
    if cells[1:] and not cells[-1]:
        cells.pop()
    return [each.strip().replace("\\|", "|") for each in cells]


def _cells(line: str) -> list[str]:
    return [_cell(each) if _HAS_MARKS.search(each) else each for each in _split(line)]


def _cell(source: str) -> str:
    """Return the text of a cell as it is shown, with its first link."""
    if is_urn(source) or (is_link(source) and "<" not in source):
        # Within a bare name or address, a star or an underscore is no emphasis.
        return re.sub(r"\\([*_~])", r"\1", source)
    text, link, is_struck = "", "", False
    for token in _parser().parseInline(re.sub(r"(?i)<br ?/?>", "\n", source))[0].children:
        if token.type == "link_open":
            link = link or token.attrs["href"]
        elif token.type == "s_open":
            is_struck = True
        else:
            text += "\n" if token.type.endswith("break") else token.content
    if not is_link(link):
        link = ""
    if link or is_struck:
        return Marked(text, link, STRUCK if is_struck else None)
    return text


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False}).enable("strikethrough")
