"""Serve the list of namespaces (the index) and their templates, at the same paths as IANA does.

A program that reads IANA's registry can then read this site, by changing only the host.
"""

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, HttpResponseNotFound
from django.urls import include, path, re_path
from django.views.decorators.http import require_safe
from django.views.generic import RedirectView

from namespaces.iana import export
from namespaces.iana.files import INDEX_PATH, REGISTRY_ID, SUBREGISTRY_IDS, template_path
from namespaces.models import Kind, Namespace
from registry.http.read_only import read_cached

PLAIN_TEXT = "text/plain; charset=utf-8"


@require_safe
def index_xml(request: HttpRequest) -> HttpResponse:
    """Return the index as XML.

    IANA has linked to templates in two ways, and `?shape=` chooses one: by URL in an <xref>
    element, or by relative path in a <file> element.
    """
    shape = request.GET.get("shape", "xref")
    if shape not in ("xref", "file"):
        return HttpResponseBadRequest("Give shape=xref or shape=file.\n", content_type=PLAIN_TEXT)
    xml = export.index_xml(as_files=shape == "file")
    return HttpResponse(xml, content_type="application/xml; charset=utf-8")


@require_safe
def index_csv(request: HttpRequest, kind: Kind) -> HttpResponse:
    return HttpResponse(export.index_csv(kind), content_type="text/csv; charset=utf-8")


@require_safe
def template_file(request: HttpRequest, kind: Kind, nid: str) -> HttpResponse:
    namespace = Namespace.objects.named(nid).filter(kind=kind).first()
    if namespace is None:
        return HttpResponseNotFound(f"No {kind} namespace has this NID.\n", content_type=PLAIN_TEXT)
    if text := export.template_text(namespace):
        return HttpResponse(text, content_type=PLAIN_TEXT)
    links = [namespace.template_url, *(reference["url"] for reference in namespace.references)]
    lines = [f"There is no template file for “{namespace.nid}” here."]
    lines += [f"See {link}" for link in links if link]
    return HttpResponseNotFound("\n".join(lines) + "\n", content_type=PLAIN_TEXT)


# The paths have these forms. `read_cached` lets a reply be served from the cache.
#   assignments/urn-namespaces/urn-namespaces.xml      the index
#   assignments/urn-namespaces/urn-namespaces-1.csv    the index of formal namespaces (2: informal)
#   assignments/urn-formal/isbn                        a template
files = [path(f"assignments/{INDEX_PATH}", read_cached(index_xml), name="xml")]
for kind in Kind:
    files += [
        path(
            f"assignments/{REGISTRY_ID}/{SUBREGISTRY_IDS[kind]}.csv",
            read_cached(index_csv),
            {"kind": kind},
            name=f"{kind}-csv",
        ),
        path(
            f"assignments/{template_path(kind, '<str:nid>')}",
            read_cached(template_file),
            {"kind": kind},
            name=f"{kind}-template",
        ),
        # The same template again, at the path to which a <file> element in the index leads.
        path(
            f"assignments/{REGISTRY_ID}/{template_path(kind, '<str:nid>')}",
            read_cached(template_file),
            {"kind": kind},
            name=f"{kind}-file",
        ),
    ]
urlpatterns = [
    path("", include((files, "iana"))),
    # At IANA these paths show the index as a web page. Here the front page does that.
    re_path(
        rf"^assignments/{REGISTRY_ID}(?:/|/{REGISTRY_ID}\.x?html)?$",
        RedirectView.as_view(pattern_name="home"),
    ),
]
