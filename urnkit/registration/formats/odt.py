"""Convert an OpenDocument text (.odt or .fodt), as LibreOffice writes it, to plain lines.

In its XML, `p` is a paragraph, `h` a heading, `a` a link and `s` a run of spaces. Hidden text is
left out, with a warning.
"""

import re
from collections.abc import Iterator
from itertools import islice

from urnkit.registration.template.text import one_line

from .archive import Archive
from .elements import Element
from .line_writer import LineWriter, address_after
from .source import SourceText, UnreadableDocument
from .table_writer import TableWriter
from .word_processors import HIDDEN_TEXT, is_prompt, joined, paragraph

_CHARACTERS = {"tab": "\t", "line-break": "\n"}
# Elements that are left out: comments, tracked deletions, a form's prompts, the table of contents,
# the numbers of footnotes and list items, and a picture's description and data.
_NOT_TEXT = {
    *("annotation", "tracked-changes", "placeholder", "table-of-content", "forms"),
    *("note-citation", "number", "title", "desc", "binary-data"),
}
_SPACES = re.compile(r"[ \t\r\n]+")
_MOST_STYLES = 10_000
_LONGEST_NAME = 200  # of a style
_MOST_SPACES = 200


def is_open_document(archive: Archive) -> bool:
    return "mimetype" in archive and "content.xml" in archive


def odt_source(archive: Archive) -> SourceText:
    if any(archive.xml("META-INF/manifest.xml").find("encryption-data")):
        raise UnreadableDocument(
            "This OpenDocument file has a password. Save it without one, or paste its text."
        )
    document = _OdtConverter(LineWriter(archive.allowance))
    for name in ("styles.xml", "content.xml"):
        document.read(archive.xml(name))
    return document.out.finish()


def flat_odt_source(root: Element, out: LineWriter) -> SourceText:
    """Read a .fodt file, which is the same XML without the archive."""
    _OdtConverter(out).read(root)
    return out.finish()


class _OdtConverter:
    def __init__(self, out: LineWriter) -> None:
        self.out = out
        self.tables = TableWriter(out)
        self.hidden_styles: set[str] = set()
        self.numbered_levels: set[tuple[str, str]] = set()  # as (list style, level)

    def read(self, root: Element) -> None:
        """Read one XML file: first the styles that it defines, and then its body if it has one."""
        for element in root.find("style", "list-style", "body"):
            if element.name == "body":
                for kind in element.children():
                    if kind.name != "text":  # It is a spreadsheet, for example.
                        raise UnreadableDocument(
                            "This OpenDocument file is not a text. Save the template as plain "
                            "text or .odt, or paste its text."
                        )
                    self._blocks(kind)
            elif len(self.hidden_styles) + len(self.numbered_levels) < _MOST_STYLES:
                self._read_style(element)

    def _read_style(self, style: Element) -> None:
        """Remember whether a style hides its text, and which levels of a list it numbers."""
        name = style.get("name")[:_LONGEST_NAME]
        is_hidden = style.get("parent-style-name") in self.hidden_styles
        for child in islice(style.children(), 20):
            if child.name == "text-properties" and child.get("display"):
                is_hidden = child.get("display") == "none"
            elif child.name == "list-level-style-number" and child.get("num-format"):
                self.numbered_levels.add((name, child.get("level")[:2]))
        if is_hidden:
            self.hidden_styles.add(name)

    def _is_left_out(self, element: Element) -> bool:
        """Return whether to skip an element. If it is hidden text, also warn the author."""
        is_hidden = (
            element.get("style-name") in self.hidden_styles or element.get("display") == "none"
        )
        if is_hidden or element.name == "hidden-text":
            self.out.source.left_out(HIDDEN_TEXT)
            return True
        return element.name in _NOT_TEXT

    def _blocks(self, parent: Element, list_style: str = "", depth: int = 0) -> None:
        """Write the paragraphs, lists and tables inside an element.

        Inside a list, `list_style` is that list's style, and `depth` is how many lists are open.
        """
        for child in parent.children():
            if self._is_left_out(child):
                continue
            if child.name in ("p", "h"):
                level = _heading_level(child)
                paragraph(self.out, self._inline(child), level=level, style=child.get("style-name"))
            elif child.name == "list":
                self._list(child, child.get("style-name") or list_style, depth + 1)
            elif child.name == "table":
                with self.tables.table():
                    self._blocks(child, list_style, depth)
            elif child.name == "table-row":
                self.tables.row(child.children("table-cell"), self._blocks)
            else:
                self._blocks(child, list_style, depth)

    def _list(self, element: Element, style: str, depth: int) -> None:
        for number, item in enumerate(element.children("list-item", "list-header"), 1):
            is_numbered = (style, str(depth)) in self.numbered_levels
            with self.out.indented(f"({number}) " if is_numbered else "- "):
                self._blocks(item, style, depth)

    def _inline(self, parent: Element) -> Iterator[str]:
        """Yield the text of a paragraph in pieces."""
        for child in parent:
            if isinstance(child, str):
                if not is_prompt(child):
                    yield _SPACES.sub(" ", child)
            elif self._is_left_out(child):
                continue
            elif child.name == "s":
                count = child.get("c")[:4]  # the number of spaces, which is 1 if absent
                yield " " * min(int(count) if count.isdecimal() else 1, _MOST_SPACES)
            elif child.name in _CHARACTERS:
                yield _CHARACTERS[child.name]
            elif child.name == "a":
                if text := joined(self._inline(child)):
                    yield text + address_after(text, child.get("href"))
            elif child.name == "note":  # A footnote is written in brackets where it is cited.
                yield f" ({one_line(joined(self._inline(child)))})"
            else:
                if child.name in ("p", "h"):  # in a text box
                    yield "\n"
                yield from self._inline(child)


def _heading_level(element: Element) -> int:
    """Return the level of a heading, or 0 for an ordinary paragraph."""
    if element.name != "h":
        return 0
    level = element.get("outline-level")[:1]
    return int(level) if level.isdecimal() else 1
