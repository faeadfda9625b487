"""Convert a Word document (.docx) to plain lines.

A .docx is a ZIP archive of XML files, which are called parts. This module finds the parts, and
walks their paragraphs and tables. A RunReader gives the text within each paragraph.

In the XML, `p` is a paragraph, and `pPr` holds its properties. `tbl`, `tr` and `tc` are a table, a
row and a cell.

The XML is parsed as a stream, so each element's content can be read only once, in order.
"""

import posixpath
import re
from collections.abc import Iterator
from itertools import chain, islice

from .archive import Archive
from .docx_runs import LONGEST_ADDRESS, NOT_TEXT, RunReader, content_of
from .docx_styles import PLAIN, WordLists, WordStyles, read_properties
from .elements import Element
from .line_writer import LineWriter
from .source import SourceText, UnreadableDocument
from .table_writer import TableWriter
from .word_processors import paragraph

_CONTENTS_STYLE = re.compile(r"toc ?\d", re.I)  # the styles of a table of contents
_EMBEDDED = "A file embedded in the document was not read. Open the document in Word, and save it."
_MOST_RELATIONS = 20_000


def main_part(archive: Archive) -> str | None:
    """Return the name of the part that holds a Word document's text, or None if there is none."""
    # The archive's list of relations names that part. It is usually word/document.xml.
    named = (target for _, kind, target in _relations(archive, "") if kind == "officeDocument")
    name = _member_name("", next(named, "word/document.xml"))
    return name if name in archive else None


def docx_source(archive: Archive, main: str) -> SourceText:
    return _DocxConverter(archive, main).read()


class _DocxConverter:
    def __init__(self, archive: Archive, main: str) -> None:
        self.archive = archive
        self.main = main
        self.out = LineWriter(archive.allowance)
        self.tables = TableWriter(self.out)
        # Find the four parts that go with the main one. Each has its usual name, such as
        # styles.xml, unless the main part refers to it by another name.
        kinds = ("styles", "numbering", "footnotes", "endnotes")
        targets = {kind: f"{kind}.xml" for kind in kinds}
        targets |= {kind: target for _, kind, target in _relations(archive, main) if kind in kinds}
        self.parts = {kind: _member_name(main, target) for kind, target in targets.items()}
        self.styles = WordStyles(archive.xml(self.parts["styles"]))
        self.lists = WordLists(archive.xml(self.parts["numbering"]))
        self.runs = RunReader(self.styles, self.out.source)

    def read(self) -> SourceText:
        for part in (self.main, self.parts["footnotes"], self.parts["endnotes"]):
            relations = _relations(self.archive, part)
            self.runs.link_targets = {key: target for key, _, target in relations}
            for root in self.archive.xml(part).children():
                if part == self.main and root.name != "document":
                    raise UnreadableDocument(
                        "This is a spreadsheet or a presentation, not a Word document. Save the "
                        "template as plain text or .docx, or paste its text."
                    )
                self._write_blocks(root)
        return self.out.finish()

    def _write_blocks(self, parent: Element) -> None:
        for child in content_of(parent):
            if child.name == "p":
                self._write_paragraph(child)
            elif child.name == "tbl":
                with self.tables.table():
                    self._write_blocks(child)
            elif child.name == "tr":
                self.tables.row(self._cells(child), self._write_blocks)
            elif child.name == "altChunk":  # an embedded file, of which the author is warned
                self.out.source.left_out(_EMBEDDED)
            elif child.name not in NOT_TEXT:
                self._write_blocks(child)

    def _cells(self, row: Element) -> Iterator[Element]:
        return (cell for cell in content_of(row) if cell.name == "tc")

    def _write_paragraph(self, element: Element) -> None:
        content = content_of(element)
        properties = PLAIN  # no formatting
        first = next(content, None)
        if first is not None and first.name == "pPr":
            properties = self.styles.resolve(read_properties(first))
        elif first is not None:
            # The paragraph has no properties, so its first element is content. Put it back.
            content = chain([first], content)
        style = properties.name or properties.style  # the style's name, or else its id
        if _CONTENTS_STYLE.fullmatch(style):
            return
        pieces = self.runs.read(content, properties)
        # `mark` gives a list item's bullet or number. It is called only if the item has text.
        paragraph(
            self.out,
            pieces,
            level=properties.heading_level,
            style=style,
            mark=lambda: self.lists.mark(properties),
        )


def _relations(archive: Archive, part: str) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the kind and the target of each thing that a part refers to.

    A target is another part, or a link's URL. The part "" stands for the archive as a whole.
    """
    folder, name = posixpath.split(part)
    listed = archive.xml(posixpath.join(folder, "_rels", f"{name}.rels")).find("Relationship")
    for relation in islice(listed, _MOST_RELATIONS):
        target = relation.get("Target")[:LONGEST_ADDRESS]
        archive.allowance.add_text(target)  # It counts towards the limit on the upload's size.
        kind = relation.get("Type").rpartition("/")[2]  # the end of a URL, such as "styles"
        yield relation.get("Id")[:100], kind, target


def _member_name(part: str, target: str) -> str:
    """Return the name in the archive of a target, which is relative to the part that names it."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), target)).lstrip("/")
