"""Convert AsciiDoc to plain lines.

Only the markup that a template needs is understood: headings, definition lists ("Purpose:: text"),
lists, tables and code blocks. `without_markup` removes the markup within a line, such as links.

A *setting* is what AsciiDoc calls an attribute. After ":nid: sheets", "{nid}" stands for "sheets".

The converter writes to `out`, a LineWriter, whose `gap` ends a paragraph with a blank line.
"""

import re
from collections.abc import Iterator
from itertools import islice, starmap, takewhile

from urnkit.registration.template.heading_vocabulary import look_up
from urnkit.registration.template.text import plain_lines

from .asciidoc_inline import BUILT_IN_SETTINGS, without_markup
from .line_writer import INDENT, LineWriter, as_label
from .source import Allowance, SourceLine, SourceText, check_line_count
from .table_writer import TableWriter

# A line that only AsciiDoc has: "[source,abnf]", or the "|===" around a table.
_ONLY_ASCIIDOC = re.compile(r"^(?:\[(?:source|listing|literal|cols=)[^\n\]]*+\]|\|===++) *$", re.M)
# "== Syntax". The groups are the equals signs and the title. A wiki's heading, "== Syntax ==", also
# matches, and has the group `closed`.
_HEADING = re.compile(r"^(={1,6}) ++(\S[^\n]{0,200}?)(?P<closed> =++)?$", re.M)
# "Purpose:: Names maps." The groups are the term, its marker and any definition on the same line.
# The look-ahead quickly rules out a line that has no marker.
_TERM = re.compile(
    r"^ {0,8}(?=[^\n]*(?:::|;;))(\S[^\n]{0,120}?)(::{1,3}|;;)(?:[ \t]++(.*)|$)", re.M
)
# ":nid: sheets". The groups are the name and the value.
_SETTING = re.compile(r":(!?[\w-]++!?):(?: ++(.*))?")
# A line such as [cols="1,3"] above a block, but not a citation such as [RFC8141].
_BLOCK_OPTIONS = re.compile(r"\[(?![A-Z][A-Z.-]* ?\d)(?:\[.*\]|[^\[\]]*+)\]")
# A comment, a condition, an image, a page break or a ruler.
_UNSHOWN = re.compile(r"//.*|(?:ifn?def|ifeval|endif|image|toc)::.*\]|<<<|'''")
_CODE_DELIMITER = re.compile(r"-{4,}|\.{4,}|\+{4,}|```")
_OTHER_DELIMITER = re.compile(r"={4,}|\*{4,}|_{4,}|--")  # around a quotation, a sidebar and so on
# The marker of a list item: "*" for a bullet or "." for a number, repeated for a deeper level.
_ITEM = re.compile(r" *+(\*{1,5}|\.{1,5}) ++(?=\S)")
# The bar that opens a table's cell, with any format before it, as in "2+a|".
_CELL = re.compile(r"(?:(?<!\S)[\d.+*<>^]{0,6}[adehlms]?)?(?<!\\)\|")
_MOST_SETTINGS = 1000
_LONGEST_SETTING = 500  # characters
_LIST_LEVELS = 5


def is_asciidoc(text: str) -> bool:
    """Return whether a text has AsciiDoc's blocks, headings or terms."""
    # "++*++" is how AsciiDoc escapes an asterisk.
    if _ONLY_ASCIIDOC.search(text) or "++*++" in text:
        return True
    all_headings = (heading for heading in _HEADING.finditer(text) if not heading["closed"])
    headings = list(islice(all_headings, 2))
    if len(headings) == 2:
        return True
    # One heading is enough if its title names a field of the template, which `look_up` tests.
    if headings and look_up(headings[0][2]):
        return True
    # So are two terms that name fields, such as "Purpose::" and "Syntax::".
    field_terms = (term for term in _TERM.finditer(text) if look_up(term[1].strip("*_: ")))
    return len(list(islice(field_terms, 2))) == 2


def asciidoc_source(text: str, allowance: Allowance) -> SourceText:
    lines = starmap(SourceLine, enumerate(plain_lines(text), 1))
    document = _AsciiDocConverter(LineWriter(allowance), dict(BUILT_IN_SETTINGS))
    document.read(lines)
    return document.out.finish()


class _AsciiDocConverter:
    def __init__(self, out: LineWriter, settings: dict[str, str]) -> None:
        self.out = out
        self.settings = settings
        self.block_options = ""  # the line in brackets above the next block
        self.margin = ""  # the indent of the definition that is being read
        self.definition_goes_on = False  # whether that definition outlasts the next blank line
        self.item_counts = [0] * _LIST_LEVELS  # the last number given at each level of a list

    def read(self, lines: Iterator[SourceLine]) -> None:
        above = ""
        for number, line in lines:
            self.out.place = number  # Each output line remembers which line it came from.
            if _is_underline(line, above):
                self.out.line(line)
            elif line.startswith("////"):
                _take_until(line, lines)  # a comment
            elif delimiter := _code_delimiter(line):
                self._write_code(_take_until(delimiter, lines))
            elif line.startswith("|==="):
                self._write_table(_take_until(line, lines))
            elif not self._handle_directive(line):
                self._write_text(line)
            above = line

    def _handle_directive(self, line: str) -> bool:
        """Act on a line that instructs the formatter. Return False if the line is ordinary text."""
        if setting := _SETTING.fullmatch(line):
            if len(self.settings) < _MOST_SETTINGS:
                value = without_markup(setting[2] or "", self.settings)
                self.settings[setting[1]] = value[:_LONGEST_SETTING]
        elif line.startswith("include::"):
            # The other file is not available. Note its name, so that the author can be warned.
            self.out.source.not_included(_included_file(line), self.out.place)
        elif _BLOCK_OPTIONS.fullmatch(line):
            self.block_options = line
        elif line == "+" or _OTHER_DELIMITER.fullmatch(line):
            # A "+" or a delimiter attaches the next block to the definition above.
            self.definition_goes_on = True
            self.out.gap()
        else:  # A comment, an image or the like is handled by dropping it.
            return bool(_UNSHOWN.fullmatch(line))
        return True

    def _write_text(self, line: str) -> None:
        """Write a heading, a term, a list item or a line of a paragraph."""
        if not line:
            if not self.definition_goes_on:
                self.margin = ""
            self.out.gap()
            return
        self.definition_goes_on = False
        self.block_options = ""
        if heading := _HEADING.match(line):
            self.margin = ""
            self.item_counts = [0] * _LIST_LEVELS
            with self.out.heading(len(heading[1])):
                self.out.write(without_markup(heading[2], self.settings))
        elif term := _TERM.match(line):
            self._write_term(*term.groups())
        elif item := _ITEM.match(line):
            marker = self._list_marker(item[1])
            text = without_markup(line[item.end() :], self.settings)
            self.out.line(self.margin + marker + text)
        else:
            is_caption = line[0] == "." and line[1:2].isalpha()  # as in ".Table of codes"
            if is_caption:
                line = line.removeprefix(".")
            self.out.line(self.margin + without_markup(line, self.settings))

    def _write_term(self, term: str, marker: str, definition: str | None) -> None:
        indent = "" if marker == "::" else INDENT  # The other markers are for nested lists.
        with self.out.indented(indent), self.out.term():
            self.out.write(as_label(without_markup(term, self.settings)))
        self.margin = indent + INDENT
        self.definition_goes_on = not definition  # A definition may start after a blank line.
        self.item_counts = [0] * _LIST_LEVELS
        if definition:
            self.out.line(self.margin + without_markup(definition, self.settings))

    def _list_marker(self, signs: str) -> str:
        """Return the indent and marker of a list item: "*" gives "- ", and ".." gives "  (1) "."""
        depth = len(signs) - 1
        for deeper in range(depth + 1, _LIST_LEVELS):
            self.item_counts[deeper] = 0
        indent = "  " * depth
        if "." in signs:
            self.item_counts[depth] += 1
            return f"{indent}({self.item_counts[depth]}) "
        self.item_counts[depth] = 0
        return f"{indent}- "

    def _write_code(self, lines: list[SourceLine]) -> None:
        self.out.place += 1  # The code starts on the line after its delimiter.
        code = []
        for number, line in lines:
            if line.startswith("include::"):
                self.out.source.not_included(_included_file(line), number)
            else:
                code.append(line)
        with self.out.indented(self.margin):
            self.out.verbatim("\n".join(code))
        self.definition_goes_on = False

    def _write_table(self, lines: list[SourceLine]) -> None:
        cells: list[list[SourceLine]] = []
        columns = _column_count(self.block_options)
        for number, line in lines:
            # Text before the first bar continues the last cell, and each bar opens a new one.
            rest, *opened = _CELL.split(line)
            # A blank line is kept in the last cell too, since it divides that cell's paragraphs.
            if cells and (rest or not opened):
                cells[-1].append(SourceLine(number, rest))
            cells += ([SourceLine(number, text.strip())] for text in opened)
            # Each cell may become a line, so the limit on lines applies.
            check_line_count(len(cells))
            columns = columns or len(opened)  # Without "cols=", the first line gives the count.
        # If each cell is on its own line, the first line gives a count of 1. Such a table most
        # often has two columns.
        columns = max(columns, 2)
        self.margin = self.block_options = ""
        self.out.gap()
        writer = TableWriter(self.out)
        with writer.table():
            for start in range(0, len(cells), columns):
                writer.row(cells[start : start + columns], self._write_cell)
        self.out.gap()

    def _write_cell(self, lines: list[SourceLine]) -> None:
        """Convert one cell as a small document of its own, without a nested table's delimiters."""
        unescaped = (SourceLine(number, text.replace("\\|", "|")) for number, text in lines)
        content = (line for line in unescaped if not line.text.startswith("|==="))
        _AsciiDocConverter(self.out, self.settings).read(content)


def _code_delimiter(line: str) -> str:
    """Return the line that will close the code block that this line opens, or "" if none."""
    if line.startswith("```"):  # A language may follow.
        return "```"
    return line if _CODE_DELIMITER.fullmatch(line) else ""


def _included_file(line: str) -> str:
    """Return "a.abnf" for "include::a.abnf[]"."""
    return line.removeprefix("include::").partition("[")[0]


def _is_underline(line: str, above: str) -> bool:
    """Whether a line underlines a title, in AsciiDoc's older way to set a heading."""
    is_ruler = len(line) > 3 and line[0] in "=-~^" and not line.strip(line[0])
    return is_ruler and above[:1].isalnum() and abs(len(above) - len(line)) <= 1


def _take_until(delimiter: str, lines: Iterator[SourceLine]) -> list[SourceLine]:
    """Consume the lines up to and including the delimiter, and return those before it."""
    return list(takewhile(lambda line: line.text != delimiter, lines))


def _column_count(block_options: str) -> int:
    """Return how many columns `[cols="1,3"]` or `[cols=2*]` gives a table, or 0."""
    given = re.search(r'cols=(?:"([^"]*)"|([^,\]]*))', block_options[:_LONGEST_SETTING])
    if given is None:
        return 0
    specification = given[1] or given[2] or ""
    if count := re.fullmatch(r"(\d\d?)(?:\*[^,;]*)?", specification):
        return int(count[1])
    return len(re.split("[,;]", specification))
