"""Parse IANA's index, urn-namespaces.xml, which has a record like this for each namespace.

    <record date="2013-04-24">
      <name>example</name>
      <xref type="rfc" data="rfc6963"/>
    </record>

A record with a bad or repeated NID is left out and reported. Broken XML, a bad date or an unsafe
path stops the whole import.
"""

import datetime
import re
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from namespaces.models import Kind
from namespaces.models.namespace import has_local_mark
from namespaces.workflow.namespaces.iana_entries import ListedNamespace
from urnkit.registration import one_line
from urnkit.urn import informal_number, is_nid

from .builtin_nids import IANA, RFC_EDITOR, erratum_reference, rfc_reference
from .files import REGISTRY_ID, XMLNS, ImportRefused, template_path

_NS = {"": XMLNS}  # the default XML namespace, for `find` and `iterfind`
_WEB_ADDRESS = re.compile(r"https?://[^\s/]\S{0,480}", re.I)
# Such as https://www.iana.org/assignments/urn-formal/example. The group is "urn-formal/example".
_TEMPLATE_ADDRESS = re.compile(
    r"https?://[^/]+/assignments/((?:urn-namespaces/)?urn-(?:in)?formal/.*)"
)
# Up to four segments, such as urn-formal/example. None can be "..", or begin with a dot at all.
_SAFE_PATH = re.compile(r"(?:\w[\w.+-]{0,99}/){0,3}\w[\w.+-]{0,99}", re.A)


@dataclass(frozen=True)
class Record:
    listing: ListedNamespace  # the facts to store: the NID, its dates and its references
    template_path: str  # below /assignments/; empty if the index links no template
    rfcs: list[int]  # the numbers of the RFCs that it cites, which may hold the template


@dataclass(frozen=True)
class IanaIndex:
    updated: datetime.date | None
    records: list[Record]
    rejected: list[tuple[str, str]]  # a record's name, and why it cannot be taken


def read_index(data: bytes) -> IanaIndex:
    root = _parse(data)
    records: dict[str, Record] = {}
    rejected = []
    for element in root.iterfind("registry/record", _NS):
        name = _text_of(element.find("name", _NS))
        if not is_nid(name):
            rejected.append((repr(name[:40]), "not a well-formed NID"))
        elif name.lower() in records:
            rejected.append((name.lower(), "listed twice; the first record was taken"))
        else:
            records[name.lower()] = _record(name.lower(), element)
    updated = _date(_text_of(root.find("updated", _NS)), "the index")
    return IanaIndex(updated, list(records.values()), rejected)


def _parse(data: bytes) -> Element:
    try:
        root: Element = fromstring(data)
    except DefusedXmlException as error:
        raise ImportRefused(
            "The index declares XML entities, which IANA's never does. Fetch it again from IANA."
        ) from error
    except (ParseError, LookupError, ValueError) as error:
        raise ImportRefused(
            f"The index is not well-formed XML ({error}). Fetch it again: it may be cut short."
        ) from error
    if root.tag != f"{{{XMLNS}}}registry" or root.get("id") != REGISTRY_ID:
        raise ImportRefused(
            f"This XML is not the registry of URN namespaces. Give IANA's {REGISTRY_ID}.xml."
        )
    return root


def _record(nid: str, element: Element) -> Record:
    kind = Kind.INFORMAL if informal_number(nid) else Kind.FORMAL
    path = ""  # of the template's file
    address = ""  # the template's URL
    references: list[dict[str, str]] = []
    rfcs = set()
    # An <xref> is either a link to the template's file or a reference, such as to an RFC.
    for xref in element.iterfind(".//xref", _NS):
        data = xref.get("data", "").strip()
        template_link = _TEMPLATE_ADDRESS.fullmatch(data)
        if xref.get("type") == "uri" and template_link:
            path = _require_safe_path(unquote(template_link[1]), nid)
            address = data
            continue
        reference = _reference(xref, data)
        if reference and reference not in references:
            references.append(reference)
        rfc = re.fullmatch(r"rfc([1-9][0-9]{0,5})", data, re.I)
        if xref.get("type") == "rfc" and rfc:
            rfcs.add(int(rfc[1]))
    # The template's path can also be given in a <file>.
    for file in element.iterfind(".//file[@type='template']", _NS):
        path = _require_safe_path(_text_of(file), nid)

    # The index may have been exported by another site like this one. A namespace that was
    # registered on that site keeps the template's URL there. For every other namespace, the URL is
    # rebuilt to point to IANA.
    is_local = has_local_mark(references)
    if not (is_local and _WEB_ADDRESS.fullmatch(address)):
        file_name = path.rpartition("/")[2]
        address = f"{IANA}/{template_path(kind, file_name)}" if path else ""
    listing = ListedNamespace(
        nid=nid,
        kind=kind,
        registered=_date(element.get("date", ""), f"“{nid}”"),
        updated=_date(element.get("updated", ""), f"“{nid}”"),
        references=references,
        template_url=address,
        is_local_elsewhere=is_local,
    )
    return Record(listing, path, sorted(rfcs))


def _reference(xref: Element, data: str) -> dict[str, str] | None:
    """Return the label and the URL for an <xref>, or None for other kinds, such as a person."""
    match xref.get("type"):
        case "rfc" if found := re.fullmatch(r"(rfc|bcp|std)([0-9]{1,6})", data.lower()):
            series = found[1]
            number = int(found[2])
            if series == "rfc":
                return rfc_reference(number)
            return {"label": f"{series.upper()} {number}", "url": f"{RFC_EDITOR}/info/{found[0]}"}
        case "rfc-errata" if re.fullmatch(r"[0-9]{1,9}", data):
            return erratum_reference(int(data))
        # An Internet-Draft is given as "draft-some-name-01", or as "RFC-some-name-01".
        case "draft" if found := re.fullmatch(r"(?:draft|RFC)((?:-[A-Za-z0-9]+)+)", data):
            return {"label": data, "url": f"https://datatracker.ietf.org/doc/draft{found[1]}/"}
        case "uri" if _WEB_ADDRESS.fullmatch(data):
            return {"label": _text_of(xref) or data, "url": data}
    return None


def _require_safe_path(path: str, nid: str) -> str:
    if not _SAFE_PATH.fullmatch(path):
        raise ImportRefused(
            f"The template of “{nid}” is given as {path[:100]!r}, which is not a plain path inside "
            "the folder. Fetch the index again from IANA."
        )
    return path


def _text_of(element: Element | None) -> str:
    return "" if element is None else one_line("".join(element.itertext()))


def _date(text: str, owner: str) -> datetime.date | None:
    """Parse a date. `owner` says whose date it is, for the error message."""
    # IANA's schema allows a month without a day. That counts as no date, so as not to invent a day.
    if not text or re.fullmatch(r"[0-9]{4}-[0-9]{2}", text):
        return None
    try:
        return datetime.date.fromisoformat(text)
    except ValueError as error:
        raise ImportRefused(
            f"The date {text[:40]!r} of {owner} is not a day written as YYYY-MM-DD."
        ) from error
