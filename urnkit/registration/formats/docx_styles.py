"""What a Word document's styles and numbering say about its paragraphs."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from .elements import Element

_LEVELS = tuple("012345678")
_OFF = ("0", "false", "off")
_LONGEST_CHAIN = 10
_MOST_KEPT = 10_000  # styles, or levels of lists; Word allows about 4,000 styles
_LONGEST_ID = 253


class Properties(NamedTuple):
    """The formatting that bears on the text. None leaves a matter to the style."""

    style: str = ""  # for a style, the one that it is based on
    name: str | None = None
    outline: str | None = None
    list_id: str | None = None
    list_level: str | None = None
    is_hidden: bool | None = None

    def over(self, base: "Properties") -> "Properties":
        pairs = zip(self, base, strict=True)
        return Properties._make(other if own is None else own for own, other in pairs)

    @property
    def heading_level(self) -> int:
        if named := re.fullmatch(r"heading ?([1-9])", self.name or self.style, re.I):
            return int(named[1])
        return int(self.outline) + 1 if self.outline and self.outline in _LEVELS else 0


PLAIN = Properties()
_KEYS = {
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
            if child.name in _KEYS:
                found[_KEYS[child.name]] = _value(child)
            elif child.name == "vanish":
                is_hidden = _value(child) not in _OFF
            # A paragraph's own rPr is that of its end mark, and not of its text.
            elif child.name in ("pPr", "numPr") or (child.name, parent.name) == ("rPr", "style"):
                visit(child)

    visit(element)
    return Properties(**found, is_hidden=is_hidden) if found or is_hidden is not None else PLAIN


def _value(element: Element, name: str = "val") -> str:
    return element.get(name)[:_LONGEST_ID]


class Styles:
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
            for _ in range(_LONGEST_CHAIN):
                base = self._own.get(base.style, PLAIN) if base.style else PLAIN
                result = result.over(base)
            self._resolved[name] = result
        return properties.over(self._resolved[name])


class Lists:
    """Gives each item of a list its mark, which tells an inner list from the fields."""

    def __init__(self, part: Element) -> None:
        self._schemes: dict[str, str] = {}
        self._counted: set[tuple[str, str]] = set()
        self._style_levels: dict[str, str] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        for entry in part.find("abstractNum", "num"):
            scheme = _value(entry, "abstractNumId")
            for child in entry.children("lvl", "abstractNumId"):
                if len(self._schemes) + len(self._counted) + len(self._style_levels) > _MOST_KEPT:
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
                self._counted.add((scheme, level))

    def mark(self, properties: Properties) -> str:
        """Return the next item's indent and mark, or "" for a paragraph outside any list."""
        name = properties.list_id
        if name is None or name == "0":  # Word's way to take a paragraph out of its style's list
            return ""
        level = properties.list_level or self._style_levels.get(properties.style, "0")
        depth = int(level) if level in _LEVELS else 0
        if (self._schemes.get(name), level) not in self._counted:
            mark = "-"
        else:
            self._counts[name, level] += 1
            mark = f"({self._counts[name, level]})"
        for deeper in _LEVELS[depth + 1 :]:
            del self._counts[name, deeper]
        return f"{'  ' * depth}{mark} "
