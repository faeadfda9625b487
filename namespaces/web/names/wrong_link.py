"""The page for a link that leads to no name. It says where to go instead."""

import re
from urllib.parse import unquote

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from namespaces.caching import nid_index
from namespaces.caching.nid_index import NidIndex
from namespaces.models import Branch, Name, Namespace
from namespaces.names.reading.branch_lookup import branch_prefix
from namespaces.names.reading.lookup import find_name
from namespaces.names.reading.near_misses import branch_near, name_meant_by
from namespaces.presenting.verdicts import near_urns
from namespaces.rights import maintainers_of
from urnkit.grammar import Verdict, check_urn
from urnkit.urn.typed import unwrap

MOST_SEARCH_CHARACTERS = 100


def show_wrong_link(request: HttpRequest, text: str, cause: str, status: int) -> HttpResponse:
    """Show why `text` leads nowhere, and link to the name that was probably meant.

    If there is no such name, link to the branch or the namespace in which it would be. `cause` is
    the error message to show.
    """
    index = nid_index.current()
    verdict = check_urn(text, index.entries)
    other_spellings = near_urns(verdict)
    context = {"verdict": verdict, "cause": cause}
    meant = _recorded_name([text, *other_spellings], index)
    if meant:
        return render(request, "public/near_miss.html", context | {"meant": meant}, status=status)
    branch = _branch(verdict, index)
    # The text may not be a valid URN, so just take what stands between its first two colons.
    _, _, after_scheme = unwrap(text).partition(":")
    nid, _, _ = after_scheme.partition(":")
    more = {
        "other_spellings": other_spellings,
        "branch": branch,
        "maintainers": maintainers_of(branch) if branch else [],
        "namespace": Namespace.objects.named(nid).first(),
        "words": _last_word(text),
    }
    return render(request, "public/unresolved.html", context | more, status=status)


def _recorded_name(spellings: list[str], index: NidIndex) -> Name | None:
    for spelling in spellings:
        meant = name_meant_by(spelling, index)
        if meant:
            return find_name(meant)
    return None


def _branch(verdict: Verdict, index: NidIndex) -> Branch | None:
    if verdict.valid:
        prefix = branch_prefix(index, verdict.equivalence_key)
    else:
        prefix = branch_near(unwrap(verdict.input), index)
    return Branch.objects.select_related("namespace").filter(prefix=prefix or "").first()


def _last_word(text: str) -> str:
    """Return a URN's last word, for the page's search box. It is usually the most distinctive."""
    words = re.findall(r"\w+", unquote(text))
    return words[-1][-MOST_SEARCH_CHARACTERS:] if words else ""
