"""Answer the six verbs."""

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

from .arguments import STAMP, Arguments, OaiError, Place, place_of, read_request, token_for
from .selection import PAGE_SIZE, page_of_names

OAI = "http://www.openarchives.org/OAI/2.0/"
# Only these are repeated in the reply, where the schema demands a URI.
_REPEATABLE = re.compile(r"(?:[A-Za-z0-9_.!~*'():;,/@&=+$-]|%[0-9A-Fa-f]{2}){1,5000}")


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
def answer(request: HttpRequest) -> HttpResponse:
    # A harvester next asks from the responseDate, so that must precede all that it is not shown:
    # a write that is still open, and a change to a name on an earlier page of the same list.
    date = _stamp(names_committed_until())
    repeated = {}
    base = request.build_absolute_uri(reverse("oai"))
    try:
        verb, arguments = read_request(request.POST if request.method == "POST" else request.GET)
        repeated = {"verb": verb} | arguments
        if verb == "Identify":
            said = _identify(base)
        elif verb in LISTS:
            place = place_of(verb, arguments, date)
            date = place.date
            said = LISTS[verb](place)
        else:
            said = LOOKUPS[verb](arguments)
        content = f"<{verb}>{said}</{verb}>"
    except OaiError as error:
        content = tag("error", error.message, f' code="{error.code}"')
    if not re.match(r"[A-Za-z]+:\w", repeated.get("identifier", "a:b")):
        del repeated["identifier"]
    marks = "".join(f' {k}="{escape(v)}"' for k, v in repeated.items() if _REPEATABLE.fullmatch(v))
    return HttpResponse(
        f"{DECLARATION}{root('OAI-PMH', OAI, f'{OAI}OAI-PMH.xsd')}>\n"
        f"{tag('responseDate', date)}{tag('request', base, marks)}\n{content}</OAI-PMH>\n",
        content_type="text/xml; charset=utf-8",
    )


def _identify(base: str) -> str:
    address = settings.CONTACT_ADDRESS or parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    if "." not in address.partition("@")[2]:  # The schema takes no bare “localhost”.
        address += ".invalid"
    earliest = Name.objects.aggregate(time=Min("updated"))["time"]
    facts = {
        "repositoryName": settings.SITE_NAME,
        "baseURL": base,
        "protocolVersion": "2.0",
        "adminEmail": address,
        "earliestDatestamp": _stamp(earliest or timezone.now()),
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
        "compression": "gzip",
    }
    return "".join(tag(*each) for each in facts.items())


def _list_formats(arguments: Arguments) -> str:
    if "identifier" in arguments:
        _name(arguments)
    return "".join(
        f"<metadataFormat>{tag('metadataPrefix', prefix)}{tag('schema', each.schema)}"
        f"{tag('metadataNamespace', each.namespace)}</metadataFormat>"
        for prefix, each in FORMATS.items()
    )


def _list_sets(place: Place) -> str:
    branches = Branch.objects.filter(prefix__gt=place.after).only("prefix", "title")
    page = list(branches[: PAGE_SIZE + 1])
    if not page:
        raise OaiError("noSetHierarchy", "This site has no branches, so it has no sets.")
    sets = "".join(
        f"<set>{tag('setSpec', set_spec(each.prefix))}"
        f"{tag('setName', f'{each} {each.title}'.strip())}</set>\n"
        for each in page[:PAGE_SIZE]
    )
    return sets + _token(place, page[-2].prefix if page[PAGE_SIZE:] else "")


def _get_record(arguments: Arguments) -> str:
    return _record(_name(arguments), nid_index.current(), _format(arguments))


def _list_names(verb: str, place: Place) -> str:
    chosen, index = _format(place.arguments), nid_index.current()
    names, following = page_of_names(place.arguments, place.after)
    if not names:
        raise OaiError("noRecordsMatch", "No public name matches.")
    write = _header if verb == "ListIdentifiers" else partial(_record, chosen=chosen)
    return "\n".join(write(each, index) for each in names) + _token(place, following)


def _token(place: Place, following: str) -> str:
    """Return the element, which is empty on the last page of several."""
    token = following and token_for(place._replace(after=following))
    return tag("resumptionToken", token) if place.after or following else ""


def _header(name: Name, index: NidIndex) -> str:
    branches = index.branches.get(name.key.split(":", 2)[1])
    around = branches.enclosing(name.key) if branches else ()
    status = ' status="deleted"' * (name.state == NameState.WITHDRAWN)
    return (
        f"<header{status}>{tag('identifier', name.urn)}{tag('datestamp', _stamp(name.updated))}"
        f"{''.join(tag('setSpec', set_spec(each.prefix)) for each in around)}</header>"
    )


def _record(name: Name, index: NidIndex, chosen: Format) -> str:
    is_deleted = name.state == NameState.WITHDRAWN
    metadata = "" if is_deleted else f"<metadata>{chosen.write(name)}</metadata>"
    return f"<record>{_header(name, index)}{metadata}</record>"


def _name(arguments: Arguments) -> Name:
    name = find_name(arguments["identifier"])
    if name is None or not name.is_public:
        raise OaiError("idDoesNotExist", "No such name is recorded here. An identifier is a URN.")
    return name


def _format(arguments: Arguments) -> Format:
    if found := FORMATS.get(arguments["metadataPrefix"]):
        return found
    raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(FORMATS)}.")


def _stamp(moment: datetime.datetime) -> str:
    return moment.strftime(STAMP)


LOOKUPS: dict[str, Callable[[Arguments], str]] = {
    "ListMetadataFormats": _list_formats,
    "GetRecord": _get_record,
}
LISTS: dict[str, Callable[[Place], str]] = {
    "ListSets": _list_sets,
    "ListIdentifiers": partial(_list_names, "ListIdentifiers"),
    "ListRecords": partial(_list_names, "ListRecords"),
}
