"""The view at /oai, from which other sites harvest the public names with the protocol OAI-PMH.

A request has one of six verbs, as in `?verb=ListRecords`. Apart from Identify, the tables LOOKUPS
and LISTS at the end of this file give the function that writes each verb's XML.

In the protocol's terms, each public name is a record, whose identifier is its URN. A withdrawn name
is a deleted record, and each branch is a set. An error is sent in the XML, with status 200.
"""

import datetime
import re
from collections.abc import Callable
from email.utils import parseaddr
from functools import partial
from html import escape

from django.conf import settings
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from namespaces.caching import nid_index
from namespaces.caching.nid_index import NidIndex
from namespaces.lists.files.xml_export import DECLARATION, FORMATS, Format, root, set_spec, tag
from namespaces.locks import names_committed_until
from namespaces.models import Branch, Name, NameState
from namespaces.names.reading.lookup import find_name

from .arguments import (
    TIME_FORMAT,
    Arguments,
    ListPosition,
    OaiError,
    position_of,
    read_request,
    token_for,
)
from .selection import PAGE_SIZE, page_of_names

OAI = "http://www.openarchives.org/OAI/2.0/"
# A reply repeats the request's arguments. The protocol's XML schema demands a URI for some of them,
# so an argument is repeated only if all its characters are safe in a URI.
_SAFE_TO_ECHO = re.compile(r"(?:[A-Za-z0-9_.!~*'():;,/@&=+$-]|%[0-9A-Fa-f]{2}){1,5000}")


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
def answer(request: HttpRequest) -> HttpResponse:
    # A harvester's next harvest asks for the changes since this responseDate. So the date must be
    # earlier than any change that this harvest misses, such as a write that is not yet committed.
    response_date = _datestamp(names_committed_until())
    base_url = request.build_absolute_uri(reverse("oai"))
    echoed = {}
    try:
        verb, arguments = read_request(request.POST if request.method == "POST" else request.GET)
        echoed = {"verb": verb} | arguments
        if verb == "Identify":
            elements = _identify(base_url)
        elif verb in LISTS:
            position = position_of(verb, arguments, response_date)
            # Every page carries the first page's date. If a name changes after its page was sent,
            # the harvester's next harvest then still asks for it.
            response_date = position.date
            elements = LISTS[verb](position)
        else:
            elements = LOOKUPS[verb](arguments)
        content = f"<{verb}>{elements}</{verb}>"
    except OaiError as error:
        content = tag("error", error.message, f' code="{error.code}"')
    request_element = tag("request", base_url, _as_attributes(echoed))
    return HttpResponse(
        f"{DECLARATION}{root('OAI-PMH', OAI, f'{OAI}OAI-PMH.xsd')}>\n"
        f"{tag('responseDate', response_date)}{request_element}\n{content}</OAI-PMH>\n",
        content_type="text/xml; charset=utf-8",
    )


def _as_attributes(arguments: Arguments) -> str:
    """Return a request's arguments as XML attributes, without any that the schema would refuse."""
    attributes = ""
    for key, value in arguments.items():
        if key == "identifier" and not re.match(r"[A-Za-z]+:\w", value):
            continue  # It does not begin as a URI does.
        if _SAFE_TO_ECHO.fullmatch(value):
            attributes += f' {key}="{escape(value)}"'
    return attributes


def _identify(base_url: str) -> str:
    address = settings.CONTACT_ADDRESS or parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    if "." not in address.partition("@")[2]:  # The schema needs a dot, which “localhost” lacks.
        address += ".invalid"
    earliest = Name.objects.aggregate(time=Min("updated"))["time"]
    facts = {
        "repositoryName": settings.SITE_NAME,
        "baseURL": base_url,
        "protocolVersion": "2.0",
        "adminEmail": address,
        "earliestDatestamp": _datestamp(earliest or timezone.now()),
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
        "compression": "gzip",
    }
    return "".join(tag(element, text) for element, text in facts.items())


def _list_formats(arguments: Arguments) -> str:
    if "identifier" in arguments:
        _require_name(arguments)  # The name is not used, since all names have the same formats.
    return "".join(
        f"<metadataFormat>{tag('metadataPrefix', prefix)}{tag('schema', each.schema)}"
        f"{tag('metadataNamespace', each.namespace)}</metadataFormat>"
        for prefix, each in FORMATS.items()
    )


def _list_sets(position: ListPosition) -> str:
    branches = Branch.objects.filter(prefix__gt=position.after).only("prefix", "title")
    found = list(branches[: PAGE_SIZE + 1])  # One more shows whether there is a next page.
    page = found[:PAGE_SIZE]
    if not page:
        raise OaiError("noSetHierarchy", "This site has no branches, so it has no sets.")
    sets = "".join(
        f"<set>{tag('setSpec', set_spec(branch.prefix))}"
        f"{tag('setName', f'{branch} {branch.title}'.strip())}</set>\n"
        for branch in page
    )
    next_cursor = page[-1].prefix if len(found) > PAGE_SIZE else ""
    return sets + _resumption_token(position, next_cursor)


def _get_record(arguments: Arguments) -> str:
    return _record(_require_name(arguments), nid_index.current(), _require_format(arguments))


def _list_names(verb: str, position: ListPosition) -> str:
    metadata_format = _require_format(position.arguments)
    index = nid_index.current()
    names, next_cursor = page_of_names(position.arguments, position.after)
    if not names:
        raise OaiError("noRecordsMatch", "No public name matches.")
    if verb == "ListIdentifiers":
        elements = [_header(name, index) for name in names]
    else:
        elements = [_record(name, index, metadata_format) for name in names]
    return "\n".join(elements) + _resumption_token(position, next_cursor)


def _resumption_token(position: ListPosition, next_cursor: str) -> str:
    """Return the element that ends a page of a list."""
    if next_cursor:
        return tag("resumptionToken", token_for(position._replace(after=next_cursor)))
    if position.after:  # The last page of several has an empty token.
        return tag("resumptionToken", "")
    return ""


def _header(name: Name, index: NidIndex) -> str:
    """Return a name's <header>. Its sets are all the branches that the name lies in."""
    _urn, nid, _nss = name.key.split(":", 2)
    branches = index.branches.get(nid)
    enclosing = branches.enclosing(name.key) if branches else ()
    sets = "".join(tag("setSpec", set_spec(branch.prefix)) for branch in enclosing)
    status = ' status="deleted"' if name.state == NameState.WITHDRAWN else ""
    datestamp = tag("datestamp", _datestamp(name.updated))
    return f"<header{status}>{tag('identifier', name.urn)}{datestamp}{sets}</header>"


def _record(name: Name, index: NidIndex, metadata_format: Format) -> str:
    is_deleted = name.state == NameState.WITHDRAWN
    metadata = "" if is_deleted else f"<metadata>{metadata_format.write(name)}</metadata>"
    return f"<record>{_header(name, index)}{metadata}</record>"


def _require_name(arguments: Arguments) -> Name:
    name = find_name(arguments["identifier"])
    if name is None or not name.is_public:
        raise OaiError("idDoesNotExist", "No such name is recorded here. An identifier is a URN.")
    return name


def _require_format(arguments: Arguments) -> Format:
    if found := FORMATS.get(arguments["metadataPrefix"]):
        return found
    raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(FORMATS)}.")


def _datestamp(moment: datetime.datetime) -> str:
    return moment.strftime(TIME_FORMAT)


LOOKUPS: dict[str, Callable[[Arguments], str]] = {
    "ListMetadataFormats": _list_formats,
    "GetRecord": _get_record,
}
LISTS: dict[str, Callable[[ListPosition], str]] = {
    "ListSets": _list_sets,
    "ListIdentifiers": partial(_list_names, "ListIdentifiers"),
    "ListRecords": partial(_list_names, "ListRecords"),
}
