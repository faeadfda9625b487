"""Small helpers for views: look up a row or raise a 404, page a list, and send a download."""

import gc
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.paginator import InvalidPage, Page, Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from namespaces.lists.files.csv_export import csv_chunks
from namespaces.models import Branch, Namespace, Revision
from namespaces.models.template_fields import TemplateFields
from namespaces.names.reading.listing import NameListing

LARGE_TEMPLATE_CHARACTERS = 100_000

_large_page = threading.Lock()


def namespace_or_404(nid: str) -> Namespace:
    found = Namespace.objects.named(nid).listed().select_related("current", "successor")
    if namespace := found.first():
        return namespace
    raise Http404("No namespace has that NID.")


def version_or_404(namespace: Namespace, number: int) -> Revision:
    if revision := namespace.revisions.served().filter(version=number).first():
        return revision
    raise Http404("That version of the namespace is not on file.")


def page_of(request: HttpRequest, rows: QuerySet[Any] | list[Any], size: int) -> Page[Any]:
    try:
        return Paginator(rows, size).page(request.GET.get("page", 1))
    except InvalidPage:
        raise Http404("The list has no such page.") from None


def text_file(text: str, name: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.txt")}
    return HttpResponse(text, content_type="text/plain; charset=utf-8", headers=headers)


def csv_download(names: NameListing) -> StreamingHttpResponse:
    """Return the names as CSV that is written as it is sent."""
    return StreamingHttpResponse(csv_chunks(names), content_type="text/csv; charset=utf-8")


def branch_file(chunks: Iterable[str], branch: Branch, ending: str) -> StreamingHttpResponse:
    """Return CSV as a download that is named after a branch."""
    # The prefix urn:example:maps/ gives urn-example-maps.
    name = "-".join(filter(None, branch.prefix.replace("/", ":").split(":")))[:100]
    headers = {"Content-Disposition": content_disposition_header(True, name + ending)}
    return StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=headers)


@contextmanager
def in_turn_if_large(document: TemplateFields | None) -> Iterator[None]:
    """Let only one thread at a time render a large registration template.

    Rendering one takes about 15 MB of memory. Templates of ordinary size do not wait.
    """
    if not document or sum(map(len, document.texts().values())) <= LARGE_TEMPLATE_CHARACTERS:
        yield
        return
    with _large_page:
        # Free the rows of earlier pages first. They are in reference cycles, and Python starts its
        # collector by the number of objects, not their size, so a few huge ones would pile up.
        gc.collect()
        yield


def chosen_pair(request: HttpRequest, numbers: list[int], unit: str) -> tuple[int, int]:
    """Return the numbers of the two rounds or versions to compare: `?a=&b=`, or else the last two.

    `numbers` are those that exist, and `unit` is "round" or "version", for the error messages.
    """
    if not numbers:
        raise Http404(f"No {unit} is on file.")
    last = numbers[-1]
    last_but_one = numbers[-2] if len(numbers) > 1 else last
    try:
        pair = int(request.GET.get("a", last_but_one)), int(request.GET.get("b", last))
    except ValueError:
        raise Http404(f"Give two {unit} numbers.") from None
    return pair
