"""Read what one record says, in each of the four formats."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

OUTLINE_CHARACTERS = 2_000
_PARTIAL_UPDATES = ("url_delete", "url_insert", "url_update")


class Claim(NamedTuple):
    """What a record says of one name. With `urn` None, the URN is somewhere among the `urls`."""

    urn: str | None
    urls: list[str]
    title: str = ""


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
    if header is not None and header.get("status") == "deleted":
        return Record(identifier, [], "", is_deleted=True)
    root, read = _FORMATS[prefix]
    try:
        if metadata is None or (content := next(metadata.iter(root), None)) is None:
            raise _Unusable(f"The record has no metadata in the format {prefix}.")
        return Record(identifier, list(read(content)), _outline(element))
    except _Unusable as fault:
        return Record(identifier, [], _outline(element), str(fault))


def mapping_record(element: Element) -> Record:
    urn = _text(next(element.iter("identifier"), None))
    active = (e for e in element.iter("destination") if e.get("status", "activated") == "activated")
    urls = _texts(url for each in active for url in each.iter("url"))
    return Record(urn, [Claim(urn, urls)], _outline(element))


def _epicur(root: Element) -> Iterator[Claim]:
    for status in root.iter("update_status"):
        if (kind := status.get("type")) in _PARTIAL_UPDATES:
            raise _Unusable(
                f"Its update_status is {kind}, which gives only some of the addresses. Have it "
                "sent as url_update_general, with all of them."
            )
    for record in root.iter("record"):
        yield Claim(_text(record.find("identifier")), _resources(record.findall("resource")))
        for parts in record.findall("isPartOf"):
            groups: list[tuple[str, list[Element]]] = []
            for each in parts:
                if each.tag == "identifier":
                    groups.append((_text(each), []))
                elif groups:
                    groups[-1][1].append(each)
            yield from (Claim(urn, _resources(resources)) for urn, resources in groups)


def _resources(resources: list[Element]) -> list[str]:
    found = [e for one in resources for e in one.findall("identifier") if e.get("status") != "old"]
    return _texts(sorted(found, key=lambda each: each.get("role") != "primary"))


def _dublin_core(root: Element) -> Iterator[Claim]:
    titles = _texts(root.findall("title"))
    yield Claim(None, _texts(root.findall("identifier")), titles[0] if titles else "")


def _didl(root: Element) -> Iterator[Claim]:
    if (item := root.find("Item")) is None:
        return
    urns = _texts(item.findall("Descriptor/Statement/Identifier"))
    urls = [each.get("ref", "").strip() for each in item.findall("Component/Resource")]
    mods = next(item.iter("mods"), None)
    # A title with a type is a translation or an abbreviation.
    titles = sorted(
        [] if mods is None else mods.findall("titleInfo"), key=lambda e: "type" in e.attrib
    )
    urn = next((each for each in urns if "urn" in each.lower()), urns[0] if urns else "")
    yield Claim(urn, list(filter(None, urls)), _text(titles[0].find("title")) if titles else "")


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
        text, marks = (each.text or "").strip(), each.items()
        if marks or text:
            said = "".join([f" {key}={value}" for key, value in marks if key[0] != "{"])
            lines += [f"{each.tag}{said}: {text[:300]}"] if said or text else []
    return "\n".join(lines)[:OUTLINE_CHARACTERS]


_FORMATS: dict[str, tuple[str, Callable[[Element], Iterator[Claim]]]] = {
    "epicur": ("epicur", _epicur),
    "oai_dc": ("dc", _dublin_core),
    "nl_didl": ("DIDL", _didl),
}
