"""Write this registry in IANA's formats: the XML index, its CSV tables, and template files.

A program that reads IANA's registry can then read this site's, and so can another site's
`import_iana`. Local namespaces are listed too, each with a reference that marks it as local.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Length
from django.utils import timezone
from django.utils.encoding import iri_to_uri

from namespaces.models import Change, Kind, Namespace, Revision
from namespaces.models.namespace import LOCAL_MARK
from namespaces.workflow.namespaces.iana_entries import RFC_SOURCE
from urnkit.registration import one_line, write_template

from .builtin_nids import RFC_EDITOR
from .files import REGISTRY_ID, SUBREGISTRY_IDS, XMLNS, template_path

CSV_HEADER = ("URN Namespace", "Template", "Reference")
NAMESPACES_AT_ONCE = 200  # Reading them all at once would take much memory.

# The index has two sections, for formal and informal NIDs. In each, the records follow this tag.
_BEFORE_RECORDS = b"</registration_rule>"
# A Revision's `source` is empty if it was written here. Once IANA's entry has been adopted for the
# namespace, such a text must not be served as if it were IANA's file.
_IS_FROM_BEFORE_ADOPTION = Q(source="", namespace__adopted__isnull=False)
# A template that was taken from an RFC has no file of its own, and a withheld one is hidden.
_HAS_TEMPLATE_FILE = (
    Q(withheld=False) & ~Q(source__startswith=RFC_SOURCE) & ~_IS_FROM_BEFORE_ADOPTION
)
# Such as https://www.rfc-editor.org/info/rfc8141 or https://www.rfc-editor.org/errata/eid1234
_RFC_EDITOR_PAGE = re.compile(
    re.escape(RFC_EDITOR)
    + r"/(?:info/(?P<rfc>(?:rfc|bcp|std)[0-9]+)|errata/eid(?P<erratum>[1-9][0-9]*))"
)
# A spreadsheet runs a cell that starts with =, +, @ or - as a formula. Our CSV cells start with a
# NID or "[", but some spreadsheets start a new cell at each semicolon. This pattern finds where to
# insert an apostrophe, so that "a;=1+1" becomes the harmless "a;'=1+1".
_BEFORE_FORMULA = re.compile(r"(?<=;)(?=[ \"]*[=+@-])")


@dataclass(frozen=True)
class _Xref:
    """IANA's <xref> element, which refers to an RFC, an erratum or a URL."""

    type: str
    data: str
    label: str

    def add_to(self, parent: Element) -> None:
        xref = SubElement(parent, "xref", type=self.type, data=self.data)
        xref.text = self.label if self.type == "uri" else None


@dataclass(frozen=True)
class _IndexEntry:
    """One namespace, as the XML index and the CSV tables list it."""

    namespace: Namespace
    template: _Xref | None
    references: list[_Xref]


def index_xml(*, as_files: bool = False) -> bytes:
    """Return the XML index.

    It links to each template by its URL, in an <xref>. With `as_files`, it gives the template's
    relative path in a <file> instead.
    """
    # Records are written one by one, since a tree of them all takes five times the memory. So the
    # index is made without them, and split at the places where they go. That gives three pieces:
    # the XML before the formal records, the XML before the informal ones, and the end.
    *openings, end = _index_without_records().split(_BEFORE_RECORDS)
    output = io.BytesIO()
    for kind, opening in zip(Kind, openings, strict=True):
        output.write(opening + _BEFORE_RECORDS)
        output.writelines(_record_xml(entry, as_files) for entry in _entries(kind))
    output.write(end + b"\n")
    return output.getvalue()


def _index_without_records() -> bytes:
    name = one_line(settings.SITE_NAME)
    last = Change.objects.order_by("-sequence").values_list("time", flat=True).first()
    root = Element("registry", xmlns=XMLNS, id=REGISTRY_ID)
    SubElement(root, "title").text = f"Uniform Resource Names (URN) Namespaces at {name}"
    SubElement(root, "category").text = "Uniform Resource Names (URN)"
    SubElement(root, "updated").text = (last or timezone.now()).date().isoformat()
    SubElement(root, "note").text = (
        f"This list comes from {name} ({settings.SITE_URL}), which is not IANA. An entry with a "
        f"reference that ends “{LOCAL_MARK}” is local. The others were copied from IANA's registry."
    )
    for kind in Kind:
        registry = SubElement(root, "registry", id=SUBREGISTRY_IDS[kind])
        SubElement(registry, "title").text = f"{kind.label} URN Namespaces"
        SubElement(registry, "xref", type="rfc", data="rfc8141")
        SubElement(registry, "registration_rule").text = "Expert Review (RFC 8141, Section 6)"
    SubElement(root, "people")
    indent(root)
    frame: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return frame


def index_csv(kind: Kind) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(CSV_HEADER)
    for entry in _entries(kind):
        template = f"[{entry.template.label}]" if entry.template else ""
        references = "".join(f"[{xref.label}]" for xref in entry.references)
        writer.writerow([entry.namespace.nid, template, _BEFORE_FORMULA.sub("'", references)])
    return output.getvalue()


def template_text(namespace: Namespace) -> str | None:
    """The namespace's template file: an imported one as it came, a local one written out."""
    revision = namespace.revisions.filter(_HAS_TEMPLATE_FILE, pk=namespace.current_id or 0).first()
    if revision is None:
        return None
    return revision.source_text or write_template(revision.template, revision.title)


def _entries(kind: Kind) -> Iterator[_IndexEntry]:
    has_file = Exists(Revision.objects.filter(_HAS_TEMPLATE_FILE, pk=OuterRef("current")))
    namespaces = Namespace.objects.filter(kind=kind).annotate(has_file=has_file)
    if kind == Kind.INFORMAL:
        namespaces = namespaces.order_by(Length("nid"), "nid")  # urn-9 comes before urn-10
    ids = list(namespaces.values_list("pk", flat=True))
    for start in range(0, len(ids), NAMESPACES_AT_ONCE):
        for namespace in namespaces.filter(pk__in=ids[start : start + NAMESPACES_AT_ONCE]):
            yield _entry(namespace, namespace.has_file)  # type: ignore[attr-defined]


def _entry(namespace: Namespace, has_file: bool) -> _IndexEntry:
    nid = namespace.nid
    kind = namespace.kind
    template = None
    # An imported namespace gets a link to its template only if the imported index had one.
    if has_file and (namespace.is_local or namespace.template_url):
        address = f"{settings.SITE_URL}/assignments/{template_path(kind, nid)}"
        template = _Xref("uri", address, f"{nid}-template" if kind == Kind.FORMAL else nid)
    references = [_xref(reference) for reference in namespace.references]
    if namespace.is_local:
        label = f"Local to {one_line(settings.SITE_NAME)}; {LOCAL_MARK}"
        references.append(_Xref("uri", settings.SITE_URL + namespace.get_absolute_url(), label))
    return _IndexEntry(namespace, template, references)


def _xref(reference: dict[str, str]) -> _Xref:
    page = _RFC_EDITOR_PAGE.fullmatch(reference["url"])
    if page and page["rfc"]:
        return _Xref("rfc", page["rfc"], page["rfc"].upper())
    if page and page["erratum"]:
        return _Xref("rfc-errata", page["erratum"], f"RFC Errata {page['erratum']}")
    return _Xref("uri", iri_to_uri(reference["url"]), one_line(reference["label"]))


def _record_xml(entry: _IndexEntry, as_files: bool) -> bytes:
    """Return one namespace's <record>.

    A formal namespace has its template inside <template>, and its references directly in the
    record. An informal one has its template directly in the record, and its references inside
    <contact>.
    """
    namespace = entry.namespace
    dates = {"date": namespace.registered, "updated": namespace.updated}
    record = Element("record", {key: day.isoformat() for key, day in dates.items() if day})
    SubElement(record, "name").text = namespace.nid
    is_formal = namespace.kind == Kind.FORMAL
    if entry.template:
        parent = SubElement(record, "template") if is_formal else record
        if as_files:
            path = template_path(namespace.kind, namespace.nid)
            SubElement(parent, "file", type="template").text = path
        else:
            entry.template.add_to(parent)
    holder = record if is_formal else SubElement(record, "contact")
    for reference in entry.references:
        reference.add_to(holder)
    # Put each child of the record on a line of its own. ElementTree's indent() is not used, since
    # it would add white space inside the children, which scripts would read as part of their text.
    # It would also leave a reference cycle in memory for each record.
    record.text = "\n      "
    for child in record:
        child.tail = record.text
    record[-1].tail = "\n    "
    return f"\n    {tostring(record, encoding='unicode')}".encode()
