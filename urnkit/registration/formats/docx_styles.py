"""Work out whether a Word paragraph is a heading, a list item or hidden, for docx.py.

A paragraph seldom says so itself. It names a style, which may be based on another style, and the
document's numbering part says whether a list has numbers or bullets.
"""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from .elements import Element

_LEVELS = tuple("012345678")
_OFF = ("0", "false", "off")
_MOST_BASE_STYLES = 10
_MOST_KEPT = 10_000  # styles, or levels of lists; Word allows about 4,000 styles
_LONGEST_ID = 253


class Properties(NamedTuple):
    """The formatting that bears on the text. None means that the value is inherited."""

    style: str = ""  # for a style, the one that it is based on
    name: str | None = None
    outline: str | None = None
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


PLAIN = Properties()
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
            if child.name in _PROPERTY_BY_TAG:
                found[_PROPERTY_BY_TAG[child.name]] = _value(child)
            elif child.name == "vanish":
                is_hidden = _value(child) not in _OFF
            # A paragraph's own rPr is that of its end mark, and not of its text.
            elif child.name in ("pPr", "numPr") or (child.name, parent.name) == ("rPr", "style"):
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
        self._own: dict[str, Properties] = {}
        self._resolved: dict[str, Properties] = {}
        for style in islice(part.find("style"), _MOST_KEPT):
            self._own[_value(style, "styleId")] = read_properties(style)

    def resolve(self, properties: Properties) -> Properties:
        """Return the properties with all that they inherit."""
        name = properties.style
        if name not in self._own:
            return properties
        if name not in self._resolved:
            base = result = self._own[name]
            for _ in range(_MOST_BASE_STYLES):  # bounded, since styles could form a loop
                base = self._own.get(base.style, PLAIN) if base.style else PLAIN
                result = result.over(base)
            self._resolved[name] = result
        return properties.over(self._resolved[name])


class WordLists:
    """Gives each list item its marker, such as "- " or "(2) ", which Word does not store as text.

    The reader needs the markers to tell a list inside a field from the list of fields.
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
                if child.name == "abstractNumId":
                    self._schemes[_value(entry, "numId")] = _value(child)
                else:
                    self._read_level(scheme, child)

    def _read_level(self, scheme: str, element: Element) -> None:
        level = _value(element, "ilvl")
        for child in element.find("numFmt", "pStyle"):
            if child.name == "pStyle" and len(self._style_levels) < _MOST_KEPT:
                self._style_levels[_value(child)] = level
            elif child.name == "numFmt" and _value(child) not in ("bullet", "none"):
                self._numbered_levels.add((scheme, level))

    def mark(self, properties: Properties) -> str:
        """Return the next item's indent and mark, or "" for a paragraph outside any list."""
        name = properties.list_id
        if name is None or name == "0":  # Word's way to take a paragraph out of its style's list
            return ""
        level = properties.list_level or self._style_levels.get(properties.style, "0")
        depth = int(level) if level in _LEVELS else 0
        if (self._schemes.get(name), level) not in self._numbered_levels:
            mark = "-"
        else:
            self._counts[name, level] += 1
            mark = f"({self._counts[name, level]})"
        for deeper in _LEVELS[depth + 1 :]:
            del self._counts[name, deeper]
        return f"{'  ' * depth}{mark} "
