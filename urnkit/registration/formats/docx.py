"""Convert a Word document (.docx) to plain lines.

A .docx is a ZIP archive of XML files, which are called parts. In the XML, `p` is a paragraph, `r` a
run of text in one format, and `t` the text itself. `tbl`, `tr` and `tc` are a table, a row and a
cell. A name that ends in `Pr` holds properties, and `sdt` is a form's content control.

A *field* here is Word's own kind: a piece of text that an instruction produces, such as a link.
It is written as one `fldSimple` element, or else as this sequence:

  fldChar "begin", instrText 'HYPERLINK "https://example.org/"', the visible text, fldChar "end"

The XML is parsed as a stream, so each element's content can be read only once, in order.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from .archive import Archive
from .docx_styles import PLAIN, Properties, WordLists, WordStyles, read_properties
from .elements import Element
from .line_writer import LineWriter, address_after
from .source import SourceText, UnreadableDocument
from .word_processors import HIDDEN_TEXT, is_prompt, joined, paragraph

_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Elements that are skipped: properties, tracked deletions, and the second copy of a text box that
# Word stores for older programs.
_NOT_TEXT = {"pPr", "rPr", "tblPr", "tcPr", "trPr", "sectPr", "del", "moveFrom", "Fallback"}
# A run, and the elements that contain runs. These are read even in hidden text, because a run's
# own properties can make it visible again.
_MAY_HOLD_VISIBLE_TEXT = ("r", "hyperlink", "ins", "smartTag", "fldSimple")
# A field's instruction such as: HYPERLINK "https://example.org/" \l "anchor"
_LINK_FIELD = re.compile(r'\s*HYPERLINK\s+"?(?!\\)([^"\s]+)"?(?:.*\\l\s+"([^"]*)")?', re.I)
_CONTENTS_STYLE = re.compile(r"toc ?\d", re.I)  # the styles of a table of contents
_EMBEDDED = "A file embedded in the document was not read. Open the document in Word, and save it."
_MOST_RELATIONS = 20_000
_LONGEST_ADDRESS = 2000


def main_part(archive: Archive) -> str | None:
    """Return the name of the part that holds a Word document's text, or None if there is none."""
    named = (target for _, kind, target in _relations(archive, "") if kind == "officeDocument")
    name = _member_name("", next(named, "word/document.xml"))
    return name if name in archive else None


def docx_source(archive: Archive, main: str) -> SourceText:
    return _DocxConverter(archive, main).read()


def _relations(archive: Archive, part: str) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the kind and the target of each thing that a part refers to.

    A target is another part, or a link's URL. The part "" stands for the archive as a whole.
    """
    folder, name = posixpath.split(part)
    listed = archive.xml(posixpath.join(folder, "_rels", f"{name}.rels")).find("Relationship")
    for relation in islice(listed, _MOST_RELATIONS):
        target = relation.get("Target")[:_LONGEST_ADDRESS]
        archive.allowance.add_text(target)  # It counts towards the limit on the upload's size.
        kind = relation.get("Type").rpartition("/")[2]  # the end of a URL, such as "styles"
        yield relation.get("Id")[:100], kind, target


def _member_name(part: str, target: str) -> str:
    """Return the name in the archive of a target, which is relative to the part that names it."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), target)).lstrip("/")


@dataclass
class _OpenField:
    """A field whose end is still to come. Word writes many links as HYPERLINK fields."""

    instruction: str = ""
    text: str = ""

    def address(self) -> str:
        """Return the link's URL with any anchor, or "" if the field is not a link."""
        link = _LINK_FIELD.match(self.instruction)
        return "#".join(filter(None, link.groups())) if link else ""


class _DocxConverter:
    def __init__(self, archive: Archive, main: str) -> None:
        self.archive = archive
        self.main = main
        self.out = LineWriter(archive.allowance)
        # Find the four parts that go with the main one. Each has its usual name, such as
        # styles.xml, unless the main part's relations give another.
        kinds = ("styles", "numbering", "footnotes", "endnotes")
        targets = {kind: f"{kind}.xml" for kind in kinds}
        targets |= {kind: target for _, kind, target in _relations(archive, main) if kind in kinds}
        self.parts = {kind: _member_name(main, target) for kind, target in targets.items()}
        self.styles = WordStyles(archive.xml(self.parts["styles"]))
        self.lists = WordLists(archive.xml(self.parts["numbering"]))
        self.links: dict[str, str] = {}  # the current part's link targets, by their ids
        self.field: _OpenField | None = None
        self.is_in_link = False

    def read(self) -> SourceText:
        for part in (self.main, self.parts["footnotes"], self.parts["endnotes"]):
            self.links = {key: target for key, _, target in _relations(self.archive, part)}
            for root in self.archive.xml(part).children():
                if part == self.main and root.name != "document":
                    raise UnreadableDocument(
                        "This is a spreadsheet or a presentation, not a Word document. Save the "
                        "template as plain text or .docx, or paste its text."
                    )
                self._blocks(root)
        return self.out.finish()

    def _content(self, parent: Element) -> Iterator[Element]:
        """Yield the children. A content control gives its content, or nothing if it is unfilled."""
        for child in parent.children():
            if child.name in ("sdt", "customXml", "sdtContent"):
                yield from self._content(child)
            elif child.name == "sdtPr":
                if any(child.children("showingPlcHdr")):
                    # The control shows only a placeholder, such as "Click here". Use up the rest of
                    # its content, so that none is yielded.
                    for _ in parent:
                        pass
            else:
                yield child

    def _blocks(self, parent: Element) -> None:
        for child in self._content(parent):
            if child.name == "p":
                self._paragraph(child)
            elif child.name == "tbl":
                with self.out.table():
                    self._blocks(child)
            elif child.name == "tr":
                self.out.row(self._cells(child), self._blocks)
            elif child.name == "altChunk":  # an embedded file, of which the author is warned
                self.out.source.left_out(_EMBEDDED)
            elif child.name not in _NOT_TEXT:
                self._blocks(child)

    def _cells(self, row: Element) -> Iterator[Element]:
        return (cell for cell in self._content(row) if cell.name == "tc")

    def _paragraph(self, element: Element) -> None:
        content = self._content(element)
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
        pieces = self._inline(content, properties)
        paragraph(
            self.out,
            pieces,
            level=properties.heading_level,
            style=style,
            mark=lambda: self.lists.mark(properties),
        )

    def _inline(self, elements: Iterator[Element], properties: Properties) -> Iterator[str]:
        """Yield the pieces of text inside a paragraph, leaving out what is hidden or deleted.

        `properties` are the paragraph's. A run's own properties (`rPr`) come before its text, and
        override them if they say whether the run is hidden.
        """
        is_hidden = properties.is_hidden
        for child in elements:
            name = child.name
            if name == "rPr":
                own = self.styles.resolve(read_properties(child))
                if own.is_hidden is not None:
                    is_hidden = own.is_hidden
            elif name in ("fldChar", "instrText"):
                yield self._field_step(child)
            elif is_hidden and name not in _MAY_HOLD_VISIBLE_TEXT:
                if name == "t":
                    self.out.source.left_out(HIDDEN_TEXT)  # Warn the author.
            elif name == "t":
                yield from self._text(child)
            elif name in _CHARACTERS:
                yield _CHARACTERS[name]
            elif name in ("hyperlink", "fldSimple") and not self.is_in_link:
                yield from self._link(child, properties)
            elif name == "p":  # in a text box
                yield "\n"
                yield from self._inline(self._content(child), PLAIN)
                yield "\n"
            elif name == "pPr":  # the properties of a paragraph in a text box
                properties = self.styles.resolve(read_properties(child))
            elif name not in _NOT_TEXT:
                yield from self._inline(self._content(child), properties)

    def _text(self, element: Element) -> Iterator[str]:
        """Yield the text of a `t` element, unless it is Word's prompt in an unfilled form."""
        for text in element:
            if isinstance(text, str) and not is_prompt(text):
                if self.field:  # Keep a link's text, to see later whether it shows the address.
                    self.field.text = (self.field.text + text)[-_LONGEST_ADDRESS:]
                yield text

    def _link(self, element: Element, properties: Properties) -> Iterator[str]:
        """Yield a link's text, and then its address.

        A `fldSimple` element has the address in its instruction, and a `hyperlink` refers to it by
        id.
        """
        address = _OpenField(element.get("instr")[:_LONGEST_ADDRESS]).address()
        if target := self.links.get(element.get("id")):
            address = "#".join(filter(None, [target, element.get("anchor")]))
        self.is_in_link = True
        text = joined(self._inline(self._content(element), properties))
        self.is_in_link = False
        yield text
        if text:
            yield address_after(text, address)

    def _field_step(self, element: Element) -> str:
        """Handle the start, the instruction or the end of a field, and return the text to write.

        That text is the address at the end of a link, and otherwise "".
        """
        field = self.field
        step = element.get("fldCharType")
        if step == "begin":
            self.field = _OpenField()
        elif field and element.name == "instrText":
            field.instruction = (field.instruction + element.short_text())[:_LONGEST_ADDRESS]
        elif field and step == "end":
            self.field = None
            return address_after(field.text, field.address()) if field.text else ""
        return ""
