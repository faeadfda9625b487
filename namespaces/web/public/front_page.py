"""The front page, with its search box and the results of a search.

The box takes a NID, some words, a prefix or a whole URN. It finds namespaces, recorded names and
branches, which the page calls registers. Only a namespace with branches can have recorded names.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from django import forms
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import nid_index
from namespaces.models import Kind, Namespace, Origin, Status
from namespaces.models.search import SHORTEST_PREFIX, search_terms, words_of
from namespaces.names.reading.branch_lookup import find_branch
from namespaces.names.reading.checks import with_records
from namespaces.names.reading.search import search_registers
from namespaces.presenting.verdicts import near_nids, suggested_urn
from namespaces.presenting.view_shortcuts import page_of
from namespaces.workflow.requests.findings import nid_findings
from registry.http.resolver_links import is_resolving
from registry.http.response_headers import allow_read_cache
from urnkit.grammar import check_urn
from urnkit.registration import LABELS
from urnkit.urn import has_errors, is_nid, limits
from urnkit.urn.typed import unwrap

from . import resolver, welcome

MOST_SNIPPETS = 25


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if is_resolving(request):  # a link such as /?identifier=urn:example:a
        return resolver.resolve(request)
    form = SearchForm(request.GET)
    status = 200 if form.is_valid() else 400
    filters = {key: value for key, value in form.cleaned_data.items() if value}
    context: dict[str, Any] = {"form": form, "is_search": bool(filters)}
    typed = filters.pop("q", "")  # What remains is for the database, as in {"kind": "formal"}.
    index = nid_index.current()
    query = _tidied(typed)
    context["tidied"] = query if query != typed else ""
    context["suggestion"] = suggested_urn(query)  # the URN for a bare identifier, such as an ISBN

    # Writing a name does not clear the cache, so a page that may show names must not be cached.
    may_show_names = False
    if _starts_like_urn(query):
        nid, _, nss = query[len("urn:") :].partition(":")
        may_show_names = nid.lower() in index.branches
        branch = context["branch"] = find_branch(query) if may_show_names else None
        (result,) = with_records([check_urn(query, index.entries)], index)
        # Show the URN's verdict, unless the query is only a NID or only a branch's prefix.
        is_only_a_prefix = branch and not result.name
        if nss and not is_only_a_prefix:
            context["result"] = result
        query = nid  # The list below then shows the URN's namespace.
    elif query and index.branches:
        may_show_names = True
        context["found"] = search_registers(query[:200])
    listed = Namespace.objects.filter(**filters)
    if not context["is_search"]:
        # The site's own namespaces are shown separately, above this list.
        listed = listed.filter(origin=Origin.IANA)
    # With `or_some`, if no namespace has all the words, those that have some of them are listed.
    page = page_of(request, listed.search(query[:200], or_some=True), 200)
    is_plain_visit = not (context["is_search"] or form.errors or page.has_previous())
    if is_plain_visit:
        context |= {"example": welcome.example(), "kept": welcome.kept_here()}

    # A word that means nothing else here may be a NID that the visitor wants to register.
    found = context.get("found")
    is_recorded = found is not None and bool(found.names or found.branches)
    is_identifier = context["suggestion"] is not None
    if is_nid(query) and query not in index.nids and not (is_identifier or is_recorded):
        findings = nid_findings(query)
        context |= {"nid": query.lower(), "is_free": not has_errors(findings), "findings": findings}
        top_result = page[0].nid if page else None
        context["near"] = [near for near in near_nids(query, index.entries) if near != top_result]
    # Names and branches are shown before namespaces, unless the query is a registered NID or this
    # is a later page of the results.
    context["namespaces_first"] = bool(page) and (query in index.nids or page.has_previous())
    context |= {"page": page, "rows": _with_snippets(list(page), query)}
    response = render(request, "public/home.html", context, status=status)
    if not may_show_names:
        allow_read_cache(request)
    return response


def _starts_like_urn(text: str) -> bool:
    return text[:4].lower() == "urn:"


def _tidied(typed: str) -> str:
    """Return a URN without the link or punctuation around it, and any other query as it is."""
    unwrapped = unwrap(typed)
    query = unwrapped if _starts_like_urn(unwrapped) else typed
    # A branch's prefix can end in a full stop. Keep the final punctuation if that finds a branch.
    with_ending = unwrap(typed, ends="")
    if query != with_ending and _starts_like_urn(query) and find_branch(with_ending):
        return with_ending
    return query


MARGIN = 70  # characters on each side of a match
MOST_SEARCHED = 20_000  # characters of a template


class Snippet(NamedTuple):
    """Text around a match. `pieces` alternate between plain text and words that matched."""

    source: str  # the label of the text that it comes from, or "" for the description
    pieces: list[str]


def _with_snippets(
    namespaces: list[Namespace], query: str
) -> list[tuple[Namespace, Snippet | None]]:
    """Pair each namespace with its snippet. Only the first results of a search get one."""
    first = namespaces[:MOST_SNIPPETS] if query else []
    prefetch_related_objects(first, "current")
    snippets = {namespace: snippet(namespace, query) for namespace in first}
    return [(namespace, snippets.get(namespace)) for namespace in namespaces]


def snippet(namespace: Namespace, query: str) -> Snippet | None:
    """Return the first passage of the namespace's texts that has a word of the query, or None."""
    # Each word is looked for in all its forms, such as "library" and "libraries".
    wanted = [form for forms in search_terms(query) for form in forms]
    for source, text in _texts(namespace):
        matches = _matches(text, wanted)
        first_match = next(matches, None)
        if first_match is None:
            continue
        # The description, which has no label, is shown whole.
        start, end = _span_around(text, first_match) if source else (0, len(text))
        # Collect the offsets at which the snippet is cut: its start, and both ends of each match.
        edges = [start, *first_match]
        for match_start, match_end in matches:
            if match_end > end:
                break
            edges += [match_start, match_end]
        pieces = [text[left:right] for left, right in pairwise([*edges, end])]
        if start > 0:
            pieces[0] = "… " + pieces[0]
        if end < len(text):
            pieces[-1] += "…"
        return Snippet(source, pieces)
    return None


def _span_around(text: str, match: tuple[int, int]) -> tuple[int, int]:
    """Return the span of a match, with MARGIN characters added on each side.

    The start moves back to the beginning of a word, but by at most another MARGIN characters.
    """
    start, end = match
    word_start = text.rfind(" ", 0, max(start - MARGIN, 0)) + 1
    return max(word_start, start - 2 * MARGIN), end + MARGIN


def _texts(namespace: Namespace) -> Iterator[tuple[str, str]]:
    """Yield the label and text of each place in which a snippet is looked for."""
    yield "", namespace.description
    yield "Organisation", namespace.organisation
    yield "Reference", ", ".join(reference["label"] for reference in namespace.references)
    yield "Example", namespace.example
    if namespace.current is None:
        return
    room = MOST_SEARCHED
    for key, text in namespace.current.texts().items():
        yield LABELS[key], " ".join(text[: max(room, 0)].split())
        room -= len(text)


def _matches(text: str, wanted: list[str]) -> Iterator[tuple[int, int]]:
    """Yield the span of each word in the text that matches one of the `wanted` words.

    A word matches as it does in the search index (models/search.py): it is equal to a wanted word,
    or starts with one that is long enough. "RFC8141" counts as the two words "rfc" and "8141".
    """
    plain = text.casefold()
    if text.isascii() and not any(word in plain for word in wanted):
        return
    letter_or_digit = r"[^\W_]"
    pattern = rf"{letter_or_digit}+"
    if text.isascii():
        # For speed, skip the words that cannot match. That is not safe in other text, where a word
        # may match only after its accents are removed.
        at_word_start = rf"(?<!{letter_or_digit})"
        begins_as_wanted = rf"(?=(?:rfc)?(?:{'|'.join(wanted)}))"
        pattern = at_word_start + begins_as_wanted + pattern
    for match in re.finditer(pattern, text, re.IGNORECASE):
        found = match[0]
        # `words_of` is slow, and a word of plain ASCII letters does not need it.
        words = [found.lower()] if found.isalpha() and found.isascii() else words_of(found)
        if any(
            word == each or (len(each) >= SHORTEST_PREFIX and word.startswith(each))
            for word in words
            for each in wanted
        ):
            yield match.span()


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=limits.URN_LENGTH)
    kind = forms.ChoiceField(choices=[("", "Any"), *Kind.choices], required=False)
    status = forms.ChoiceField(choices=[("", "Any"), *Status.choices], required=False)
    origin = forms.ChoiceField(choices=[("", "Any"), *Origin.choices], required=False)

    def filters_in_use(self) -> list[str]:
        """Return the label of each chosen filter, to show while the filters are folded away."""
        labels = dict([*Kind.choices, *Status.choices, *Origin.choices])
        chosen = [self.cleaned_data.get(key) for key in ("kind", "status", "origin")]
        return [str(labels[value]) for value in chosen if value]
