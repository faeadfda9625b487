"""AsciiDoc as plain lines."""

import re
from collections.abc import Iterator
from itertools import islice, starmap, takewhile

from urnkit.registration.template.heading_vocabulary import look_up
from urnkit.registration.template.text import plain_lines, storable

from .html_tags import unescape
from .line_writer import INDENT, LineWriter, address_after, as_label
from .source import Allowance, Line, SourceText, check_lines

_SIGNS = re.compile(r"^(?:\[(?:source|listing|literal|cols=)[^\n\]]*+\]|\|===++) *$", re.M)
_HEADING = re.compile(r"^(={1,6}) ++(\S[^\n]{0,200}?)(?P<closed> =++)?$", re.M)
_TERM = re.compile(
    r"^ {0,8}(?=[^\n]*(?:::|;;))(\S[^\n]{0,120}?)(::{1,3}|;;)(?:[ \t]++(.*)|$)", re.M
)
_SETTING = re.compile(r":(!?[\w-]++!?):(?: ++(.*))?")
_BLOCK_SETTINGS = re.compile(r"\[(?![A-Z][A-Z.-]* ?\d)(?:\[.*\]|[^\[\]]*+)\]")
_UNSHOWN = re.compile(r"//.*|(?:ifn?def|ifeval|endif|image|toc)::.*\]|<<<|'''")
_CODE_DELIMITER = re.compile(r"-{4,}|\.{4,}|\+{4,}|```")
_OTHER_DELIMITER = re.compile(r"={4,}|\*{4,}|_{4,}|--")
_ITEM = re.compile(r" *+(\*{1,5}|\.{1,5}) ++(?=\S)")
_CELL = re.compile(r"(?:(?<!\S)[\d.+*<>^]{0,6}[adehlms]?)?(?<!\\)\|")
_INLINE = re.compile(
    r"""(?<![^\s(<])(?:link:|(?=https?://|mailto:))(?P<address>[^\s\[\]]{1,500}+)
      \[(?P<text>[^\[\]]*+)\]
    | <<(?P<anchor>[^<>,]++)(?:,\ ?(?P<caption>[^<>]*+))?>>
    | \\(?P<escaped>[*_\#])
    | (?P<character>&\#(?:\d{1,6}|x[0-9A-Fa-f]{1,5});)
    | \[\[[\w:.-]++\]\] | \ \+$""",
    re.X,
)
# Text that is shown as it stands. Two plus signs also work within a word, as in 1++*++DIGIT.
_PASSTHROUGH = re.compile(
    r"""`(?P<signs>\+{1,3})(?P<code>[^`]+?)(?P=signs)`
    | pass:[\w,]{0,20}\[(?P<passed>(?>\\\]|(?!pass:)[^\]])*+)\]
    | (?<!\bC)(?P<pluses>\+{2,3}+)(?P<unconstrained>(?>[^+]|\+(?!\+))++)(?P=pluses)
    | \$\$(?P<dollars>[^$]++)\$\$
    | (?<![^\s(])\+(?P<constrained>[^\s+](?:[^+]*+(?<!\s))?)\+(?![^\s.,;:)])""",
    re.X,
)
_STAND_IN = re.compile("\0([0-9]+)\0")  # The text's own NULs are gone by now.
_REFERENCE = re.compile(r"\\?\{([\w-]{1,40})\}")
_BUILT_IN = (
    {"nbsp": " ", "sp": " ", "empty": "", "blank": "", "zwsp": "", "wj": "", "plus": "+"}
    | {"vbar": "|", "amp": "&", "asterisk": "*", "startsb": "[", "endsb": "]", "lt": "<", "gt": ">"}
    | {"caret": "^", "tilde": "~", "apos": "'", "quot": '"', "backslash": "\\", "backtick": "`"}
    | {"two-colons": "::", "two-semicolons": ";;", "cpp": "C++"}
)
_MOST_REFERENCES = 50  # in one line
_MOST_SETTINGS = 1000
_LONGEST_SETTING = 500


def is_asciidoc(text: str) -> bool:
    """Whether a text has AsciiDoc's blocks, headings or terms. A wiki closes its headings."""
    if _SIGNS.search(text) or "++*++" in text:
        return True
    headings = list(islice((each for each in _HEADING.finditer(text) if not each["closed"]), 2))
    if len(headings) == 2 or (headings and look_up(headings[0][2])):  # It may be a lone section.
        return True
    terms = (term for term in _TERM.finditer(text) if look_up(term[1].strip("*_: ")))
    return len(list(islice(terms, 2))) == 2


def asciidoc_source(text: str, allowance: Allowance) -> SourceText:
    lines = starmap(Line, enumerate(plain_lines(text), 1))
    document = _Document(LineWriter(allowance), dict(_BUILT_IN))
    document.read(lines)
    return document.out.finish()


class _Document:
    def __init__(self, out: LineWriter, settings: dict[str, str]) -> None:
        self.out = out
        self.settings = settings
        self.block_settings = ""
        self.margin = ""  # that of the definition which is being read
        self.is_attached = False  # what follows belongs to that definition, even after a gap
        self.counts = [0] * 5

    def read(self, lines: Iterator[Line]) -> None:
        above = ""
        for number, line in lines:
            self.out.place = number
            if _is_underline(line, above):
                self.out.line(line)
            elif line.startswith("////"):
                list(_until(line, lines))
            elif delimiter := _CODE_DELIMITER.match(line) if _is_delimiter(line) else None:
                self._code(list(_until(delimiter[0], lines)))
            elif line.startswith("|==="):
                self._table(list(_until(line, lines)))
            elif not self._is_consumed(line):
                self._text(line)
            above = line

    def _is_consumed(self, line: str) -> bool:
        """Act on a line that instructs the formatter, and say whether it was one."""
        if setting := _SETTING.fullmatch(line):
            if len(self.settings) < _MOST_SETTINGS:
                self.settings[setting[1]] = self._plain(setting[2] or "")[:_LONGEST_SETTING]
        elif line.startswith("include::"):
            self.out.source.not_included(line[9:].partition("[")[0], self.out.place)
        elif _BLOCK_SETTINGS.fullmatch(line):
            self.block_settings = line
        elif line == "+" or _OTHER_DELIMITER.fullmatch(line):
            self.is_attached = True
            self.out.gap()
        else:
            return bool(_UNSHOWN.fullmatch(line))
        return True

    def _text(self, line: str) -> None:
        out = self.out
        if not line:
            self.margin = self.margin if self.is_attached else ""
            out.gap()
            return
        self.is_attached, self.block_settings = False, ""
        if heading := _HEADING.match(line):
            self.margin, self.counts = "", [0] * 5
            with out.heading(len(heading[1])):
                out.write(self._plain(heading[2]))
        elif term := _TERM.match(line):
            outer = INDENT if term[2] != "::" else ""
            with out.indented(outer), out.term():
                out.write(as_label(self._plain(term[1])))
            self.margin, self.is_attached, self.counts = outer + INDENT, not term[3], [0] * 5
            if term[3]:
                out.line(self.margin + self._plain(term[3]))
        elif item := _ITEM.match(line):
            out.line(self.margin + self._mark(item[1]) + self._plain(line[item.end() :]))
        else:
            is_caption = line[0] == "." and line[1:2].isalpha()
            out.line(self.margin + self._plain(line[is_caption:]))

    def _mark(self, signs: str) -> str:
        depth = len(signs) - 1
        self.counts[depth:] = [self.counts[depth] + 1 if "." in signs else 0] + [0] * (4 - depth)
        return "  " * depth + (f"({self.counts[depth]}) " if "." in signs else "- ")

    def _code(self, lines: list[Line]) -> None:
        self.out.place += 1
        for number, line in lines:
            if line.startswith("include::"):
                self.out.source.not_included(line[9:].partition("[")[0], number)
        with self.out.indented(self.margin):
            self.out.verbatim(
                "\n".join(x.text for x in lines if not x.text.startswith("include::"))
            )
        self.is_attached = False

    def _table(self, lines: list[Line]) -> None:
        cells: list[list[Line]] = []
        columns = _columns(self.block_settings)
        for number, line in lines:
            rest, *opened = _CELL.split(line)
            if cells and (rest or not opened):
                cells[-1].append(Line(number, rest))
            cells += ([Line(number, text.strip())] for text in opened)
            check_lines(len(cells))
            columns = columns or len(opened)
        # One cell on the first line, and no count: the commonest such table has two columns.
        columns = max(columns, 2)
        self.margin = self.block_settings = ""
        self.out.gap()
        with self.out.table():
            for start in range(0, len(cells), columns):
                self.out.row(cells[start : start + columns], self._cell)
        self.out.gap()

    def _cell(self, lines: list[Line]) -> None:
        unescaped = (Line(number, text.replace("\\|", "|")) for number, text in lines)
        _Document(self.out, self.settings).read(x for x in unescaped if x.text[:4] != "|===")

    def _filled(self, text: str) -> str:
        def value(match: re.Match[str]) -> str:
            return match[0][1:] if match[0][0] == "\\" else self.settings.get(match[1], match[0])

        return _REFERENCE.sub(value, text, count=_MOST_REFERENCES)

    def _plain(self, text: str) -> str:
        """Return a line without its markup. What is passed through is set aside meanwhile."""
        passed: list[str] = []

        def set_aside(match: re.Match[str]) -> str:
            passed.append(_passed_text(match))
            return f"\0{len(passed) - 1}\0"

        text = _INLINE.sub(_inline_text, self._filled(_PASSTHROUGH.sub(set_aside, text)))
        return _STAND_IN.sub(lambda stand_in: passed[int(stand_in[1])], text)


def _is_delimiter(line: str) -> bool:
    return line.startswith("```") or bool(_CODE_DELIMITER.fullmatch(line))


def _is_underline(line: str, above: str) -> bool:
    """Whether a line underlines a title, in AsciiDoc's older way to set a heading."""
    is_rule = len(line) > 3 and line[0] in "=-~^" and not line.strip(line[0])
    return is_rule and above[:1].isalnum() and abs(len(above) - len(line)) <= 1


def _until(delimiter: str, lines: Iterator[Line]) -> Iterator[Line]:
    return takewhile(lambda line: line.text != delimiter, lines)


def _columns(settings: str) -> int:
    """Return how many columns `[cols="1,3"]` or `[cols=2*]` gives a table, or 0."""
    given = re.search(r'cols=(?:"([^"]*)"|([^,\]]*))', settings[:_LONGEST_SETTING])
    if given is None:
        return 0
    specification = given[1] or given[2] or ""
    if count := re.fullmatch(r"(\d\d?)(?:\*[^,;]*)?", specification):
        return int(count[1])
    return len(re.split("[,;]", specification))


def _inline_text(match: re.Match[str]) -> str:
    if match["address"]:
        text = match["text"].rstrip("^")
        return text + address_after(text, match["address"])
    if match["anchor"]:
        return f"{match['caption'] or ''} [{match['anchor']}]".lstrip()
    if match["character"]:
        return storable(unescape(match["character"]))
    return match["escaped"] or ""


def _passed_text(match: re.Match[str]) -> str:
    if match["passed"] is not None:
        return match["passed"].replace("\\]", "]")
    return match["code"] or match["unconstrained"] or match["dollars"] or match["constrained"]
