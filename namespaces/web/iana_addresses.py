"""IANA's own addresses, so that a script written for IANA needs only another host name."""

from django.http import HttpRequest, HttpResponse, HttpResponseNotFound
from django.urls import path
from django.views.decorators.http import require_safe

from namespaces.iana import export
from namespaces.iana.paths import INDEX_PATH, REGISTRY_ID, SUBREGISTRY_IDS, template_path
from namespaces.models import Kind, Namespace

PLAIN_TEXT = "text/plain; charset=utf-8"


@require_safe
def index_xml(request: HttpRequest) -> HttpResponse:
    return HttpResponse(export.index_xml(), content_type="application/xml; charset=utf-8")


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


app_name = "iana"
urlpatterns = [path(f"assignments/{INDEX_PATH}", index_xml, name="xml")]
for kind in Kind:
    urlpatterns += [
        path(
            f"assignments/{REGISTRY_ID}/{SUBREGISTRY_IDS[kind]}.csv",
            index_csv,
            {"kind": kind},
            name=f"{kind}-csv",
        ),
        path(
            f"assignments/{template_path(kind, '<str:nid>')}",
            template_file,
            {"kind": kind},
            name=f"{kind}-template",
        ),
        # Where IANA's index has placed the same files since it began to name them with <file>.
        path(
            f"assignments/{REGISTRY_ID}/{template_path(kind, '<str:nid>')}",
            template_file,
            {"kind": kind},
            name=f"{kind}-file",
        ),
    ]
