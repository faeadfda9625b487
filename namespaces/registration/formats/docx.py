"""The text of a Word document, with its headings marked as in Markdown."""

import io
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from namespaces.registration.template.heading_vocabulary import look_up
from namespaces.urn import limits

from .errors import UnreadableDocument

_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Properties, tracked deletions, and the second copy of a text box.
_NOT_TEXT = {"pPr", "rPr", "del", "moveFrom", "Fallback"}
_PROSE_LENGTH = 100
_LEVELS = tuple("012345678")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,  # an encrypted member, an unknown compression, or endless nesting
    ParseError,
    LookupError,  # an unknown XML encoding
    ValueError,  # entity declarations among them
)


def docx_text(data: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Document(archive).text()
    except UnreadableDocument:
        raise
    except _DAMAGE as error:
        raise UnreadableDocument(
            f"This .docx file is damaged or unsafe ({error}). Save it again, or paste its text."
        ) from error


class _Document:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if "word/document.xml" not in archive.namelist():
            raise UnreadableDocument(
                "This is a ZIP archive but not a Word document. Save the template as plain text, "
                "Markdown or .docx."
            )
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise UnreadableDocument(
                f"Unpacked, this .docx file is larger than the limit of "
                f"{limits.UNPACKED_BYTES >> 20} MB. Remove its images, or paste its text."
            )
        self.archive = archive
        self.links = {
            link.get("Id"): link.get("Target", "") for link in self._part("_rels/document.xml.rels")
        }
        # A style's id is in the author's language; its name is always English.
        self.styles = {
            _attribute(style, "styleId"): _attribute(style.find("{*}name"), "val")
            for style in self._part("styles.xml")
        }
        self.numbered = _numbered_lists(self._part("numbering.xml"))
        self.counts: Counter[tuple[str, str]] = Counter()

    def text(self) -> str:
        parts = (self._part(f"{name}.xml") for name in ("document", "footnotes", "endnotes"))
        return "\n".join(line for part in parts for line in self._blocks(part)).strip("\n") + "\n"

    def _part(self, name: str) -> Element:
        if f"word/{name}" not in self.archive.namelist():
            return Element("absent")
        with self.archive.open(f"word/{name}") as member:
            root: Element = fromstring(member.read(limits.UNPACKED_BYTES))
        return root

    def _blocks(self, parent: Element) -> Iterator[str]:
        for child in parent:
            if _name(child) == "p":
                yield self._paragraph(child)
            elif _name(child) == "tr":
                yield self._row(child)
            elif _name(child) not in _NOT_TEXT:
                yield from self._blocks(child)

    def _row(self, row: Element) -> str:
        cells = ["\n".join(self._blocks(cell)).strip("\n") for cell in row.findall("{*}tc")]
        if len(cells) > 1 and look_up(label := cells[0].strip("#: \n")):
            return "\n".join([f"\n{label}:", *cells[1:]])
        return "\t".join(cells)

    def _paragraph(self, paragraph: Element) -> str:
        text = "".join(self._runs(paragraph))
        style = _attribute(paragraph.find("{*}pPr/{*}pStyle"), "val")
        heading = re.fullmatch(r"heading ?([1-6])", self.styles.get(style) or style, re.I)
        if heading and text.strip():
            return f"\n{'#' * int(heading[1])} {text.strip()}\n"
        if (item := paragraph.find("{*}pPr/{*}numPr")) is not None and text.strip():
            return self._list_mark(item) + text
        # Short paragraphs are lines of an address or a grammar, which a blank line would tear.
        return f"{text}\n" if len(text) > _PROSE_LENGTH and text.endswith(".") else text

    def _list_mark(self, item: Element) -> str:
        """Return a list item's indent and mark, which tell an inner list from the fields."""
        name = _attribute(item.find("{*}numId"), "val")
        level = _attribute(item.find("{*}ilvl"), "val") or "0"
        if name == "0":  # Word's way to take a paragraph out of its style's list
            return ""
        depth = int(level) if level in _LEVELS else 0
        self.counts[name, level] += 1
        for deeper in _LEVELS[depth + 1 :]:
            del self.counts[name, deeper]
        mark = f"({self.counts[name, level]})" if (name, level) in self.numbered else "-"
        return f"{'  ' * depth}{mark} "

    def _runs(self, parent: Element) -> Iterator[str]:
        for child in parent:
            name = _name(child)
            if name == "t":
                yield child.text or ""
            elif name in _CHARACTERS:
                yield _CHARACTERS[name]
            elif name == "p":
                yield "\n" + self._paragraph(child)
            elif name == "hyperlink":
                text = "".join(self._runs(child))
                target = self.links.pop(_attribute(child, "id"), "").removeprefix("mailto:")
                yield text if target.rstrip("/") in text else f"{text} <{target}>"
            elif name not in _NOT_TEXT:
                yield from self._runs(child)


def _numbered_lists(numbering: Element) -> set[tuple[str, str]]:
    """The lists, and their levels, that count their items."""
    counting = {
        (_attribute(scheme, "abstractNumId"), _attribute(level, "ilvl"))
        for scheme in numbering.iterfind("{*}abstractNum")
        for level in scheme.iterfind("{*}lvl")
        if _attribute(level.find("{*}numFmt"), "val") not in ("bullet", "none")
    }
    return {
        (_attribute(use, "numId"), level)
        for use in numbering.iterfind("{*}num")
        for scheme in [_attribute(use.find("{*}abstractNumId"), "val")]
        for level in _LEVELS
        if (scheme, level) in counting
    }


def _name(element: Element) -> str:
    """The tag without its XML namespace, which differs between strict and transitional files."""
    return element.tag.rpartition("}")[2]


def _attribute(element: Element | None, name: str) -> str:
    attributes = () if element is None else element.items()
    return next((value for key, value in attributes if key.rpartition("}")[2] == name), "")
