"""Write names in the XML formats that national resolvers read.

FORMATS has the two that this site serves over OAI-PMH, the protocol by which libraries harvest
records: Dublin Core, and the German National Library's xepicur. `mapping_chunks` writes the file of
URNs and URLs that the Swedish resolver reads.

The XML is built from strings, since Django's templates would take most of the time of a request.
"""

import re
from collections.abc import Callable, Iterator
from html import escape
from typing import NamedTuple

import orjson
from django.conf import settings
from django.db.models import TextField
from django.db.models.functions import Cast

from namespaces.models import Name
from namespaces.models.name import page_of_name
from namespaces.names.addresses import as_uri
from namespaces.names.reading.bulk_queries import windows_of

NAMES_AT_ONCE = 500
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# A pattern for the characters that XML forbids, such as most control characters.
NOT_IN_XML = "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
# xepicur labels each URN with one of these. The first that fits is used, so the longest come first.
_EPICUR_SCHEMES = ("urn:nbn:de", "urn:nbn:at", "urn:nbn:ch", "urn:nbn", "urn")
_strip = re.compile(NOT_IN_XML).sub


def tag(name: str, text: object, attributes: str = "") -> str:
    """Return an element that holds a text, without any characters that XML forbids."""
    return f"<{name}{attributes}>{escape(_strip('', str(text)))}</{name}>"


def root(name: str, namespace: str, schema: str) -> str:
    """Return the start tag of a root element without its ">", so that attributes can follow."""
    prefix = name.rpartition(":")[0]
    xmlns = f"xmlns:{prefix}" if prefix else "xmlns"
    return (
        f'<{name} {xmlns}="{namespace}" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="{namespace} {schema}"'
    )


def set_spec(prefix: str) -> str:
    """Return the name of the OAI-PMH set that holds the branch with this prefix.

    A colon would mean a hierarchy of sets, so "urn:example:" becomes "urn_example_". Other special
    characters are written as "~" and their code in hexadecimal.
    """
    escaped = re.sub(r"[^A-Za-z0-9:.-]", lambda found: f"~{ord(found[0]):02X}", prefix)
    return escaped.replace(":", "_")


def _locations(urn: str, urls: list[str]) -> list[str]:
    """Return the URLs to which a name resolves. A name with none resolves to its page here."""
    return [as_uri(url) for url in urls] or [settings.SITE_URL + page_of_name(urn)]


def _dublin_core(name: Name) -> str:
    """Return the elements of a name's record in Dublin Core."""
    title = tag("dc:title", name.title) if name.title else ""
    locations = _locations(name.urn, name.urls)
    identifiers = "".join(tag("dc:identifier", each) for each in (name.urn, *locations))
    return title + identifiers


def _epicur(name: Name) -> str:
    """Return the elements of a name's record in xepicur."""
    urn = name.urn.lower()
    scheme = next(start for start in _EPICUR_SCHEMES if urn.startswith((f"{start}:", f"{start}-")))
    # `deposits` records which repository or archive supplied each URL.
    archived_urls = {deposit["url"] for deposit in name.deposits if deposit.get("archive")}
    parts = [
        '<administrative_data><delivery><update_status type="urn_new"/></delivery>',
        "</administrative_data><record>",
        tag("identifier", name.urn, f' scheme="{scheme}"'),
    ]
    for place, url in enumerate(_locations(name.urn, name.urls)):
        attributes = ' scheme="url"'
        if place == 0:
            attributes += ' role="primary"'
        if url in archived_urls:
            attributes += ' origin="archive"'
        parts += ["<resource>", tag("identifier", url, attributes), "</resource>"]
    return "".join([*parts, "</record>"])


class Format(NamedTuple):
    """A metadata format of OAI-PMH: its root element, and the function that fills that element."""

    element: str
    namespace: str
    schema: str
    content: Callable[[Name], str]
    attributes: str = ""  # any more attributes of the root element, each after a space

    def write(self, name: Name) -> str:
        start = root(self.element, self.namespace, self.schema)
        return f"{start}{self.attributes}>{self.content(name)}</{self.element}>"


FORMATS = {
    "oai_dc": Format(
        "oai_dc:dc",
        "http://www.openarchives.org/OAI/2.0/oai_dc/",
        "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        _dublin_core,
        ' xmlns:dc="http://purl.org/dc/elements/1.1/"',
    ),
    "epicur": Format(
        "epicur",
        "urn:nbn:de:1111-2004033116",
        "http://www.persistent-identifier.de/xepicur/version1.0/xepicur.xsd",
        _epicur,
    ),
}


def mapping_chunks(prefix: str) -> Iterator[str]:
    """Yield the Swedish file of the assigned names under a prefix, in pieces."""
    yield (
        f'{DECLARATION}<records xmlns="urn:nbn:se:uu:ub:epc-schema:rs-location-mapping">\n'
        "<protocol-version>3.0</protocol-version>\n"
    )
    # Anyone can ask for this file, so it must be cheap. Making model instances, and letting Django
    # decode the JSON, would be most of its cost.
    assigned = Name.objects.filter(state="assigned").order_by("key")
    rows = assigned.values_list("urn", Cast("urls", TextField()))
    # Each window is a filter for the next NAMES_AT_ONCE names.
    for window in windows_of(prefix, NAMES_AT_ONCE):
        yield "".join(_mapping_record(urn, orjson.loads(urls)) for urn, urls in rows.filter(window))
    yield "</records>\n"


def _mapping_record(urn: str, urls: list[str]) -> str:
    # Neither a URN nor a URI can hold a character that XML forbids, so `tag` is not needed.
    destinations = ""
    for url in _locations(urn, urls):
        destinations += f'<destination status="activated"><url>{escape(url)}</url></destination>'
    return (
        f"<record><header><identifier>{escape(urn)}</identifier>"
        f"<destinations>{destinations}</destinations></header></record>\n"
    )
