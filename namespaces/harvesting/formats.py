"""Read the URNs, addresses and titles in one record's XML.

Three formats come over the protocol OAI-PMH: Dublin Core (oai_dc), the German epicur, and the Dutch
DIDL (nl_didl). The fourth is the Swedish mapping file, one XML file that lists URNs and their URLs.

Each record becomes a SourceRecord, with a NameEntry for each name in it. Nothing is validated here:
`choosing` and `locations` do that.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

OUTLINE_CHARACTERS = 2_000
LONGEST_IDENTIFIER = 8_000  # It is limited because it is copied for each name in the record.
_PARTIAL_UPDATES = ("url_delete", "url_insert", "url_update")  # values of epicur's update_status
# The repository software EPrints has the page of record 12 at https://example.org/12/ or at
# https://example.org/id/eprint/12. Each group captures the number.
_EPRINTS_PAGE = re.compile(r"https?://[^?#]+/(\d+)/|https?://[^?#]+/id/eprint/(\d+)")
# The record's files lie below its page, as in https://example.org/12/1/thesis.pdf
_EPRINTS_FILE = re.compile(r"(?P<page>https?://[^?#]+?/\d+)/\d+/.")
_MENTIONS_A_URN = re.compile(r"(?i)urn(?::|%3a)")


class NameEntry(NamedTuple):
    """What a record says of one name."""

    urn: str | None  # None in Dublin Core, where the URN is somewhere among the `urls`
    urls: list[str]
    title: str = ""
    fallback_urls: Sequence[str] = ()  # The first usable one is added if `urls` has no web page.
    is_ordered: bool = False  # The record says which address comes first.


class SourceRecord(NamedTuple):
    identifier: str
    entries: list[NameEntry]
    outline: str  # the record as text, which the harvest's report shows beside a problem
    fault: str = ""  # why the record cannot be used, if it cannot
    is_deleted: bool = False


class _Unusable(Exception):
    """The record is well-formed, but no name can be taken from it."""


def oai_record(element: Element, prefix: str) -> SourceRecord:
    """Read a record of OAI-PMH, whose metadataPrefix is `prefix`."""
    header = element.find("header")
    metadata = element.find("metadata")
    identifier = "" if header is None else _text(header.find("identifier"))
    if len(identifier) > LONGEST_IDENTIFIER:
        fault = f"Its identifier is over {LONGEST_IDENTIFIER:,} characters long. Have it shortened."
        return SourceRecord(identifier, [], "", fault)
    if header is not None and header.get("status") == "deleted":
        return SourceRecord(identifier, [], "", is_deleted=True)
    root_tag, read = _FORMATS[prefix]  # The table is at the end of this file.
    content = None if metadata is None else next(metadata.iter(root_tag), None)
    try:
        if content is None:
            raise _Unusable(f"The record has no metadata in the format {prefix}.")
        return SourceRecord(identifier, list(read(content, identifier)), _outline(element))
    except _Unusable as fault:
        return SourceRecord(identifier, [], _outline(element), str(fault))


def mapping_record(element: Element) -> SourceRecord:
    """Read a record of the Swedish mapping file."""
    urn = _text(next(element.iter("identifier"), None))
    urls = []
    for destination in element.iter("destination"):
        if destination.get("status", "activated") == "activated":
            urls += _texts(destination.iter("url"))
    return SourceRecord(urn, [NameEntry(urn, urls, is_ordered=True)], _outline(element))


def _epicur(root: Element, record_id: str) -> Iterator[NameEntry]:
    for status in root.iter("update_status"):
        kind = status.get("type")
        if kind in _PARTIAL_UPDATES:
            raise _Unusable(
                f"Its update_status is {kind}, which gives only some of the addresses. Have it "
                "sent as url_update_general, with all of them."
            )
    for record in root.iter("record"):
        yield _epicur_entry(_text(record.find("identifier")), record.findall("resource"))
        for parts in record.findall("isPartOf"):
            yield from _epicur_parts(parts)


def _epicur_parts(parts: Element) -> list[NameEntry]:
    """Read the parts of a work, which epicur lists in one flat sequence.

    In `<identifier/><resource/><resource/><identifier/><resource/>`, the first part has two
    resources, and the second has one. Each resource holds addresses.
    """
    groups: list[tuple[str, list[Element]]] = []
    resources: list[Element] = []
    for child in parts:
        if child.tag == "identifier":
            resources = []  # The children that follow are appended to this part's list.
            groups.append((_text(child), resources))
        else:
            resources.append(child)
    return [_epicur_entry(urn, its_resources) for urn, its_resources in groups]


def _epicur_entry(urn: str, resources: list[Element]) -> NameEntry:
    """Make the entry for one URN. Inside a <resource>, each <identifier> holds a URL."""
    found = []
    for resource in resources:
        found += [url for url in resource.findall("identifier") if url.get("status") != "old"]
    # A work's web pages ("frontpage") come first, and then its other addresses. Within each of the
    # two groups, the address that is marked as primary comes first.
    found.sort(key=lambda url: (url.get("type") != "frontpage", url.get("role") != "primary"))
    has_front_page = bool(found) and found[0].get("type") == "frontpage"
    return NameEntry(urn, _texts(found), is_ordered=has_front_page)


def _dublin_core(root: Element, record_id: str) -> Iterator[NameEntry]:
    """Read Dublin Core, whose <identifier> elements mix URNs, URLs, ISBNs and more."""
    titles = _texts(root.findall("title"))
    identifiers = _texts(root.findall("identifier"))
    relations = _texts(root.findall("relation"))
    page = _eprints_page(relations, identifiers, record_id) if relations else ""
    if page:
        # The record comes from EPrints, which by default lists the work's own URN as a <relation>.
        if not any(map(_MENTIONS_A_URN.search, identifiers)):
            identifiers += [text for text in relations if _MENTIONS_A_URN.match(text)]
        identifiers.insert(0, page)
    yield NameEntry(None, identifiers, titles[0] if titles else "")


def _eprints_page(relations: list[str], identifiers: list[str], record_id: str) -> str:
    """Return the record's own web page, which EPrints gives among its relations, or "".

    The other relations are other works. A relation is the record's own page if the record's files
    lie below it. If no relation is like that, look for one that ends in the record's number.
    """
    number = record_id.rpartition(":")[2]  # "12" in "oai:example.org:12"
    pages_of_files = {file["page"] for file in map(_EPRINTS_FILE.match, identifiers) if file}
    # Each is a match, whose `string` is the URL and whose groups have the page's number.
    pages = [page for page in map(_EPRINTS_PAGE.fullmatch, relations) if page]
    own = [page.string for page in pages if page.string.removesuffix("/") in pages_of_files]
    if not own:
        own = [page.string for page in pages if number in page.groups()]
    # A publisher's page may happen to end in the same number. Such a page usually has a longer
    # path, so the URL with the fewest slashes is taken.
    return min(own, key=lambda url: url.count("/"), default="")


def _didl(root: Element, record_id: str) -> Iterator[NameEntry]:
    """Read DIDL, in which the outer Item is the work, and inner Items are its files and pages.

    The work's URL belongs in the `ref` of its Resource. The fallbacks are that Resource's text, and
    then the URL of an inner Item that is marked as the start page.
    """
    item = root.find("Item")
    if item is None:
        return
    urns = _texts(item.findall("Descriptor/Statement/Identifier"))
    urn = next((text for text in urns if "urn" in text.lower()), urns[0] if urns else "")
    resources = item.findall("Component/Resource")
    fallback_urls = [(resource.text or "").strip() for resource in resources]
    for inner in filter(_is_start_page, item.findall("Item")):
        fallback_urls += _references(inner.findall("Component/Resource"))
    fallback_urls = [url for url in fallback_urls if url]
    yield NameEntry(urn, _references(resources), _mods_title(item), fallback_urls)


def _mods_title(item: Element) -> str:
    """Return the title in an item's bibliographic description, which is in the format MODS."""
    mods = next(item.iter("mods"), None)
    titles = [] if mods is None else mods.findall("titleInfo")
    # A title with a type is a translation or an abbreviation, so one without comes first.
    titles.sort(key=lambda title: "type" in title.attrib)
    return _text(titles[0].find("title")) if titles else ""


def _references(resources: list[Element]) -> list[str]:
    return list(filter(None, (resource.get("ref", "").strip() for resource in resources)))


def _is_start_page(item: Element) -> bool:
    """Return whether an item is marked as the work's web page, a "humanStartPage".

    The mark is an attribute in version 3 of the Dutch format, and an element's text otherwise.
    """
    for element in item.findall("Descriptor/Statement/*"):
        for value in (*element.attrib.values(), _text(element)):
            if value.strip().lower() == "info:eu-repo/semantics/humanstartpage":
                return True
    return False


def _text(element: Element | None) -> str:
    if element is None:
        return ""
    if len(element):  # It has child elements.
        return "".join(element.itertext()).strip()
    return (element.text or "").strip()


def _texts(elements: Iterable[Element]) -> list[str]:
    return [text for element in elements if (text := _text(element))]


def _outline(record: Element) -> str:
    """Return a record as text for a person to read, with a line for each element.

    The XML itself is not kept, since a takedown could not find a passage that is escaped in it.
    """
    lines = []
    for element in record.iter():
        text = (element.text or "").strip()
        attributes = ""
        for key, value in element.items():
            # Skip attributes with a namespace, such as xsi:schemaLocation. Their keys begin "{".
            if key[0] != "{":
                attributes += f" {key}={value}"
        if attributes or text:
            lines.append(f"{element.tag}{attributes}: {text[:300]}")
    return "\n".join(lines)[:OUTLINE_CHARACTERS]


# By metadataPrefix: the root tag of the metadata, and the function that reads it. Each function
# takes the root element and the record's identifier, though only Dublin Core needs the latter.
_FORMATS: dict[str, tuple[str, Callable[[Element, str], Iterator[NameEntry]]]] = {
    "epicur": ("epicur", _epicur),
    "oai_dc": ("dc", _dublin_core),
    "nl_didl": ("DIDL", _didl),
}
