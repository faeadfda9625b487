"""Work out whether a Word paragraph is a heading, a list item or hidden, for docx.py.

A paragraph seldom says so itself. It names a style, which may be based on another style. The styles
are in one XML file (a *part*) of the .docx archive. Another part, the numbering, says whether each
list has numbers or bullets.

In the XML, a *run* is a piece of a paragraph in one format. `pPr` holds a paragraph's properties,
`rPr` a run's, and `numPr` a list item's.
"""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from .elements import Element

_LEVELS = tuple("012345678")  # Word's nine levels of headings and lists, as the XML writes them
_OFF = ("0", "false", "off")  # the values that switch a property off
_MOST_BASE_STYLES = 10
_MOST_KEPT = 10_000  # styles, or levels of lists; Word allows about 4,000 styles
_LONGEST_ID = 253


class Properties(NamedTuple):
    """The formatting that bears on the text. None means that the value is inherited."""

    style: str = ""  # the id of a paragraph's or run's style, or of the style a style is based on
    name: str | None = None  # the style's name, such as "Heading 2"
    outline: str | None = None  # the level in the document's outline. "0" is a top heading.
    list_id: str | None = None
    list_level: str | None = None
    is_hidden: bool | None = None

    def over(self, base: "Properties") -> "Properties":
        """Return these properties, with each missing one taken from `base`."""
        pairs = zip(self, base, strict=True)
        return Properties._make(other if own is None else own for own, other in pairs)

    @property
    def heading_level(self) -> int:
        """The level from a style such as "Heading 2" or from the outline, or 0 for no heading."""
        if named := re.fullmatch(r"heading ?([1-9])", self.name or self.style, re.I):
            return int(named[1])
        return int(self.outline) + 1 if self.outline and self.outline in _LEVELS else 0


PLAIN = Properties()  # no formatting of its own
_PROPERTY_BY_TAG = {
    "pStyle": "style",
    "rStyle": "style",
    "basedOn": "style",
    "name": "name",
    "outlineLvl": "outline",
    "numId": "list_id",
    "ilvl": "list_level",
}


def read_properties(element: Element) -> Properties:
    """Read a style, or the properties of a paragraph or a run."""
    found: dict[str, str] = {}
    is_hidden = None

    def visit(parent: Element) -> None:
        nonlocal is_hidden
        for child in parent.children():
            # A style's rPr applies to the text. A paragraph's rPr applies only to the invisible
            # mark that ends the paragraph, so it is ignored.
            is_run_format_of_style = child.name == "rPr" and parent.name == "style"
            if child.name in _PROPERTY_BY_TAG:
                found[_PROPERTY_BY_TAG[child.name]] = _value(child)
            elif child.name == "vanish":  # Word's name for hidden text
                is_hidden = _value(child) not in _OFF
            elif child.name in ("pPr", "numPr") or is_run_format_of_style:
                visit(child)

    visit(element)
    if not found and is_hidden is None:
        return PLAIN
    return Properties(**found, is_hidden=is_hidden)


def _value(element: Element, name: str = "val") -> str:
    return element.get(name)[:_LONGEST_ID]


class WordStyles:
    """The styles of one document, by their ids."""

    def __init__(self, part: Element) -> None:
        self._own: dict[str, Properties] = {}  # what each style sets itself
        self._resolved: dict[str, Properties] = {}  # the same, with what it inherits
        for style in islice(part.find("style"), _MOST_KEPT):
            self._own[_value(style, "styleId")] = read_properties(style)

    def resolve(self, properties: Properties) -> Properties:
        """Return the properties with all that they inherit."""
        style_id = properties.style
        if style_id not in self._own:
            return properties
        if style_id not in self._resolved:
            base = result = self._own[style_id]
            # In a style's own properties, `style` is the id of the style that it is based on.
            for _ in range(_MOST_BASE_STYLES):  # bounded, since styles could form a loop
                base = self._own.get(base.style, PLAIN) if base.style else PLAIN
                result = result.over(base)
            self._resolved[style_id] = result
        return properties.over(self._resolved[style_id])


class WordLists:
    """Gives each list item its marker, such as "- " or "(2) ", which Word does not store as text.

    The code that finds a template's fields needs the markers. They help it decide whether a list
    item starts a new field, or is part of a field's text.

    In the XML, each list (`num`) refers to a numbering scheme (`abstractNum`). The scheme gives the
    format of each level (`lvl`).
    """

    def __init__(self, part: Element) -> None:
        self._schemes: dict[str, str] = {}  # the numbering scheme of each list
        self._numbered_levels: set[tuple[str, str]] = set()  # as (scheme, level)
        self._style_levels: dict[str, str] = {}  # the level that a paragraph style implies
        self._counts: Counter[tuple[str, str]] = Counter()  # items so far, by (list, level)
        for entry in part.find("abstractNum", "num"):
            scheme = _value(entry, "abstractNumId")
            for child in entry.children("lvl", "abstractNumId"):
                kept = len(self._schemes) + len(self._numbered_levels) + len(self._style_levels)
                if kept > _MOST_KEPT:
                    return
                if child.name == "abstractNumId":  # The entry is a list, and this names its scheme.
                    self._schemes[_value(entry, "numId")] = _value(child)
                else:  # The entry is a scheme, and this is one of its levels.
                    self._read_level(scheme, child)

    def _read_level(self, scheme: str, element: Element) -> None:
        level = _value(element, "ilvl")
        for child in element.find("numFmt", "pStyle"):
            if child.name == "pStyle" and len(self._style_levels) < _MOST_KEPT:
                self._style_levels[_value(child)] = level
            elif child.name == "numFmt" and _value(child) not in ("bullet", "none"):
                self._numbered_levels.add((scheme, level))

    def mark(self, properties: Properties) -> str:
        """Count a list item, and return its indent and marker. Return "" outside any list."""
        list_id = properties.list_id
        # The id "0" means that the paragraph is in no list, even if its style is.
        if list_id is None or list_id == "0":
            return ""
        level = properties.list_level or self._style_levels.get(properties.style, "0")
        depth = int(level) if level in _LEVELS else 0
        if (self._schemes.get(list_id), level) not in self._numbered_levels:
            mark = "-"
        else:
            self._counts[list_id, level] += 1
            mark = f"({self._counts[list_id, level]})"
        for deeper in _LEVELS[depth + 1 :]:  # The lists below this item start again from 1.
            del self._counts[list_id, deeper]
        return f"{'  ' * depth}{mark} "
