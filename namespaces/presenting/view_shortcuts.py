"""Look up a row, a page of rows or a download for a view, or raise a 404."""

from typing import Any

from django.core.paginator import InvalidPage, Page, Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from namespaces.models import Namespace, Revision


def namespace_or_404(nid: str) -> Namespace:
    found = Namespace.objects.named(nid).listed().select_related("current", "successor")
    if namespace := found.first():
        return namespace
    raise Http404("No namespace has that NID.")


def version_or_404(namespace: Namespace, number: int) -> Revision:
    if revision := namespace.revisions.served().filter(version=number).first():
        return revision
    raise Http404("That version of the namespace is not on file.")


def page_of(request: HttpRequest, rows: QuerySet[Any], size: int) -> Page[Any]:
    try:
        return Paginator(rows, size).page(request.GET.get("page", 1))
    except InvalidPage:
        raise Http404("The list has no such page.") from None


def text_file(text: str, name: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.txt")}
    return HttpResponse(text, content_type="text/plain; charset=utf-8", headers=headers)
