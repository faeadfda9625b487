"""What the front page shows before a search: an example URN, and our namespaces and registers.

"Register" is the pages' word for a branch.

Nothing here may read a recorded name, because the page is cached and writing a name does not clear
the cache.
"""

from typing import NamedTuple

from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import site_profile
from namespaces.models import Branch, Namespace
from namespaces.presenting.view_shortcuts import page_of

MOST_SHOWN = 12  # in each of the two lists
REGISTERS_A_PAGE = 120


class ExampleUrn(NamedTuple):
    nid: str
    rest: str
    meaning: str = ""

    @property
    def urn(self) -> str:
        return f"urn:{self.nid}:{self.rest}"


class KeptHere(NamedTuple):
    namespaces: list[Namespace]
    has_more_namespaces: bool
    registers: list[Branch]
    has_more_registers: bool


def example() -> ExampleUrn:
    chosen = site_profile.current().example
    if not chosen:
        return ExampleUrn("ietf", "rfc:8141", "This names the standard that defines URNs.")
    _, nid, rest = chosen.split(":", 2)
    return ExampleUrn(nid, rest)


def kept_here() -> KeptHere:
    """Return the first few of our namespaces, and the first few registers."""
    # Ordering by origin puts first the namespaces for which IANA's entry was adopted. They must not
    # be cut off, because the page's link to more namespaces leads to a list that leaves them out.
    ours = Namespace.objects.ours().order_by("origin", "status", "nid")
    namespaces = list(ours[: MOST_SHOWN + 1])
    registers = list(_registers()[: MOST_SHOWN + 1])
    return KeptHere(
        namespaces[:MOST_SHOWN],
        len(namespaces) > MOST_SHOWN,
        registers[:MOST_SHOWN],
        len(registers) > MOST_SHOWN,
    )


@require_safe
def all_registers(request: HttpRequest) -> HttpResponse:
    page = page_of(request, _registers(), REGISTERS_A_PAGE)
    return render(request, "public/registers.html", {"page": page})


def _registers() -> QuerySet[Branch]:
    """Return the branches, the outermost first.

    A branch that covers a whole namespace of ours is left out, since that namespace is listed.
    """
    depth = Case(When(parent=None, then=0), When(parent__parent=None, then=1), default=2)
    branches = Branch.objects.exclude(parent=None, namespace__in=Namespace.objects.ours())
    return branches.only("prefix", "title", "organisation", "taken_back").order_by(depth, "prefix")
