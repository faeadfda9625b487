"""Read what one record says, in each of the four formats."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

OUTLINE_CHARACTERS = 2_000
LONGEST_IDENTIFIER = 8_000  # Each of a record's names carries it.
_PARTIAL_UPDATES = ("url_delete", "url_insert", "url_update")
_EPRINTS_PAGE = re.compile(r"https?://[^?#]+/(\d+)/|https?://[^?#]+/id/eprint/(\d+)")
_IN_A_DOCUMENT = re.compile(r"(https?://[^?#]+?/\d+)/\d+/.")  # EPrints: page, number, file
_MENTIONS_A_URN = re.compile(r"(?i)urn(?::|%3a)")


class Claim(NamedTuple):
    """What a record says of one name. With `urn` None, the URN is somewhere among the `urls`."""

    urn: str | None
    urls: list[str]
    title: str = ""
    spares: Sequence[str] = ()  # The first of these that is usable counts, if `urls` has no page.
    is_ordered: bool = False  # The record says which address comes first.


class Record(NamedTuple):
    identifier: str
    claims: list[Claim]
    outline: str  # for a person to read, if it is refused
    fault: str = ""
    is_deleted: bool = False


class _Unusable(Exception):
    pass


def oai_record(element: Element, prefix: str) -> Record:
    header, metadata = element.find("header"), element.find("metadata")
    identifier = "" if header is None else _text(header.find("identifier"))
    if len(identifier) > LONGEST_IDENTIFIER:
        fault = f"Its identifier is over {LONGEST_IDENTIFIER:,} characters long. Have it shortened."
        return Record(identifier, [], "", fault)
    if header is not None and header.get("status") == "deleted":
        return Record(identifier, [], "", is_deleted=True)
    root, read = _FORMATS[prefix]
    try:
        if metadata is None or (content := next(metadata.iter(root), None)) is None:
            raise _Unusable(f"The record has no metadata in the format {prefix}.")
        return Record(identifier, list(read(content, identifier)), _outline(element))
    except _Unusable as fault:
        return Record(identifier, [], _outline(element), str(fault))


def mapping_record(element: Element) -> Record:
    urn = _text(next(element.iter("identifier"), None))
    active = (e for e in element.iter("destination") if e.get("status", "activated") == "activated")
    urls = _texts(url for each in active for url in each.iter("url"))
    return Record(urn, [Claim(urn, urls, is_ordered=True)], _outline(element))


def _epicur(root: Element, identifier: str) -> Iterator[Claim]:
    for status in root.iter("update_status"):
        if (kind := status.get("type")) in _PARTIAL_UPDATES:
            raise _Unusable(
                f"Its update_status is {kind}, which gives only some of the addresses. Have it "
                "sent as url_update_general, with all of them."
            )
    for record in root.iter("record"):
        yield _with_resources(_text(record.find("identifier")), record.findall("resource"))
        for parts in record.findall("isPartOf"):
            groups: list[tuple[str, list[Element]]] = []
            for each in parts:
                if each.tag == "identifier":
                    groups.append((_text(each), []))
                elif groups:
                    groups[-1][1].append(each)
            yield from (_with_resources(urn, resources) for urn, resources in groups)


def _with_resources(urn: str, resources: list[Element]) -> Claim:
    found = [e for one in resources for e in one.findall("identifier") if e.get("status") != "old"]
    # The primary one may be a file, so it comes first only among its own kind.
    found.sort(key=lambda each: (each.get("type") != "frontpage", each.get("role") != "primary"))
    has_front_page = bool(found) and found[0].get("type") == "frontpage"
    return Claim(urn, _texts(found), is_ordered=has_front_page)


def _dublin_core(root: Element, identifier: str) -> Iterator[Claim]:
    titles = _texts(root.findall("title"))
    identifiers, relations = _texts(root.findall("identifier")), _texts(root.findall("relation"))
    page = _eprints_page(relations, identifiers, identifier) if relations else ""
    if page:
        # Unless it is set up otherwise, EPrints gives the work's own URN as a relation too.
        if not any(map(_MENTIONS_A_URN.search, identifiers)):
            identifiers += [each for each in relations if _MENTIONS_A_URN.match(each)]
        identifiers.insert(0, page)
    yield Claim(None, identifiers, titles[0] if titles else "")


def _eprints_page(relations: list[str], identifiers: list[str], record: str) -> str:
    """Return the relation that is the record's own page, or "". Any other is another work's.

    The record's files lie below such a page, or else it ends in the record's number.
    """
    number = record.rpartition(":")[2]
    with_files = {found[1] for found in map(_IN_A_DOCUMENT.match, identifiers) if found}
    pages = [found for found in map(_EPRINTS_PAGE.fullmatch, relations) if found]
    own = [found[0] for found in pages if found[0].removesuffix("/") in with_files]
    own = own or [found[0] for found in pages if number in found.groups()]
    # A publisher's page may happen to end in the same number, and then lies deeper in its site.
    return min(own, key=lambda url: url.count("/"), default="")


def _didl(root: Element, identifier: str) -> Iterator[Claim]:
    if (item := root.find("Item")) is None:
        return
    urns = _texts(item.findall("Descriptor/Statement/Identifier"))
    resources = item.findall("Component/Resource")
    spares = [(each.text or "").strip() for each in resources]
    for inner in filter(_is_start_page, item.findall("Item")):
        spares += _references(inner.findall("Component/Resource"))
    mods = next(item.iter("mods"), None)
    # A title with a type is a translation or an abbreviation.
    titles = sorted(
        [] if mods is None else mods.findall("titleInfo"), key=lambda e: "type" in e.attrib
    )
    urn = next((each for each in urns if "urn" in each.lower()), urns[0] if urns else "")
    title = _text(titles[0].find("title")) if titles else ""
    yield Claim(urn, _references(resources), title, list(filter(None, spares)))


def _references(resources: list[Element]) -> list[str]:
    return list(filter(None, (each.get("ref", "").strip() for each in resources)))


def _is_start_page(item: Element) -> bool:
    """Return whether an item has that type: as an attribute in DIDL:NL 3, and as text before."""
    for each in item.findall("Descriptor/Statement/*"):
        for value in (*each.attrib.values(), _text(each)):
            if value.strip().lower() == "info:eu-repo/semantics/humanstartpage":
                return True
    return False


def _text(element: Element | None) -> str:
    if element is None:
        return ""
    return ("".join(element.itertext()) if len(element) else element.text or "").strip()


def _texts(elements: Iterable[Element]) -> list[str]:
    return [text for each in elements if (text := _text(each))]


def _outline(record: Element) -> str:
    """Return a line for each element that says anything. A takedown could not read escaped XML."""
    lines = []
    for each in record.iter():
        text, marks = (each.text or "").strip(), ""
        for key, value in each.items():
            if key[0] != "{":
                marks += f" {key}={value}"
        if marks or text:
            lines.append(f"{each.tag}{marks}: {text[:300]}")
    return "\n".join(lines)[:OUTLINE_CHARACTERS]


_FORMATS: dict[str, tuple[str, Callable[[Element, str], Iterator[Claim]]]] = {
    "epicur": ("epicur", _epicur),
    "oai_dc": ("dc", _dublin_core),
    "nl_didl": ("DIDL", _didl),
}
