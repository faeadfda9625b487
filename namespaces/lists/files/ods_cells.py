"""Read one cell of an .ods file, which stores both its value and the text that it shows."""

import datetime
import re
from typing import Any

from lxml import etree
from odfdo import Element

from .cells import LONGEST_LINE, STRUCK, Marked, marked
from .number_formats import shown
from .workbooks import error_cell, formula_cell, refuse_as_no_list

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_HREF = "{http://www.w3.org/1999/xlink}href"

_DATE_CODES = {"year": "yyyy", "month": "mm", "day": "dd", "hours": "hh", "minutes": "mm"}
_DATE_CODES |= {"seconds": "ss", "quarter": "Q", "week-of-year": "WW"}
_SCIENTIFIC = re.compile(r"-?[0-9][.,]?[0-9]*E[+-][0-9]+")
_HIDES = "cell-format", "Its format hides its value. Give it another format, or empty the cell."


class Styles:
    """Which sheets are hidden, which cells are struck through, and how much of a date is shown."""

    def __init__(self) -> None:
        self.of_hidden_sheets: set[str] = set()
        self._date_formats: dict[str, str] = {}  # by the name of a data style
        self._cell_styles: dict[str, tuple[str | None, str | None]] = {}  # data style, and parent
        self._struck: set[str] = set()  # names of the styles of cells and of text

    def add(self, style: Any) -> None:
        name = style.get(f"{STYLE}name")
        if style.tag == f"{_NUMBER}date-style":
            self._date_formats[name] = "".join(map(_date_code, style))
        elif style.get(f"{STYLE}family") in ("table-cell", "text"):
            parent = style.get(f"{STYLE}parent-style-name")
            self._cell_styles[name] = style.get(f"{STYLE}data-style-name"), parent
            lines = {each.get(f"{STYLE}text-line-through-style") for each in style} - {None}
            if lines - {"none"} or (not lines and parent in self._struck):
                self._struck.add(name)
        elif any(each.get(f"{TABLE}display") == "false" for each in style):
            self.of_hidden_sheets.add(name)

    def is_struck(self, style_name: str | None) -> bool:
        return style_name in self._struck

    def date_format(self, cell_style: str | None) -> str:
        """Return the format of a cell's date, as .xlsx would write it."""
        for _ in range(10):  # Styles inherit from each other, and might do so in a circle.
            data_style, cell_style = self._cell_styles.get(cell_style or "", (None, None))
            if data_style in self._date_formats:
                return self._date_formats[data_style or ""]
        return "yyyy-mm-dd hh:mm:ss"


def _date_code(part: Any) -> str:
    if part.tag == f"{_NUMBER}text":
        return '"{}"'.format((part.text or "").replace('"', "'"))
    return _DATE_CODES.get(part.tag.removeprefix(_NUMBER), "")


def cell_text(cell: Any, styles: Styles, style_name: str | None) -> str:
    """Return what a cell shows, with its link or its fault."""
    # Only these are shown. A comment on the cell has paragraphs too, further down.
    paragraphs = list(cell.iterchildren(f"{_TEXT}p", f"{_TEXT}h"))
    links = [a.get(_HREF, "") for each in paragraphs for a in each.iter(f"{_TEXT}a")]
    spans = (span for each in paragraphs for span in each.iter(f"{_TEXT}span"))
    has_struck_part = any(styles.is_struck(span.get(f"{_TEXT}style-name")) for span in spans)
    text = "\n".join(map(_paragraph_text, paragraphs))
    kind, formula = cell.get(f"{OFFICE}value-type"), cell.get(f"{TABLE}formula")
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")):
        return error_cell(text or "#N/A")
    if kind == "date":
        value: datetime.date = Element.from_tag(cell).value  # type: ignore[attr-defined]
        is_shown = text.strip() or not paragraphs
        text = shown(value, styles.date_format(style_name)) if is_shown else _unshown(cell, True)
    elif kind == "float" and _SCIENTIFIC.fullmatch(text):
        text = shown(float(cell.get(f"{OFFICE}value")), "General")
    elif kind and not text:
        text = _unshown(cell, has_format=bool(paragraphs))
    if formula is not None:
        has_result = kind or paragraphs
        text = formula_cell(formula.partition("=")[2], text if has_result else None)
    if text and (has_struck_part or styles.is_struck(style_name)):
        text = marked(text, fault=STRUCK)
    # A link to a place in the workbook leads to no address.
    links = [each for each in links if not each.startswith("#")]
    return marked(text, link=links[0]) if links and text else text


def _paragraph_text(paragraph: Any) -> str:
    if not len(paragraph):  # as nearly all are, and odfdo takes ten times as long
        return paragraph.text or ""
    if sum(int(each.get(f"{_TEXT}c", 1)) for each in paragraph.iter(f"{_TEXT}s")) > LONGEST_LINE:
        refuse_as_no_list()
    # odfdo would write a link as Markdown, and a comment as part of the text.
    etree.strip_elements(paragraph, f"{OFFICE}annotation", with_tail=False)
    etree.strip_tags(paragraph, f"{_TEXT}a")
    return Element.from_tag(paragraph).inner_text


def _unshown(cell: Any, has_format: bool) -> str:
    """Return a value that has no text: its format hides it, or a program has stored none."""
    value = Element.from_tag(cell).value  # type: ignore[attr-defined]
    if value is None or value == "":
        return ""
    if has_format:
        return Marked(str(value), fault=_HIDES) if value else ""
    return str(value).upper() if isinstance(value, bool) else str(value)
