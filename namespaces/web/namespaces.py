"""The pages of a namespace: its versions, their downloads, and its maintainers.

For IANA's namespaces, this project ships a "built-in" title, description and rules.
"""

from dataclasses import replace
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from namespaces.iana.application import application_text
from namespaces.models import Namespace, Request, Revision
from namespaces.presenting.markup.railroad_diagrams import railroad_diagrams
from namespaces.presenting.namespaces import branch_tree
from namespaces.presenting.people import change_maintainers
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.presenting.view_shortcuts import (
    chosen_pair,
    in_turn_if_large,
    namespace_or_404,
    text_file,
    version_or_404,
)
from namespaces.rights import maintains_namespace
from registry.accounts.current_user import signed_in
from urnkit.grammar import RegisteredNamespace, Rules, builtin_source, check_urn
from urnkit.grammar.lint.examples import example_urn
from urnkit.nids import leaves_names_open
from urnkit.registration import example_urns, write_template

MOST_EXAMPLES = 4
MOST_EVENTS = 30


@require_safe
def detail(request: HttpRequest, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    return _show(request, namespace, namespace.current, namespace.rules_in_force)


@require_safe
def version(request: HttpRequest, nid: str, number: int) -> HttpResponse:
    namespace = namespace_or_404(nid)
    revision = version_or_404(namespace, number)
    is_current = revision == namespace.current
    rules = namespace.rules_in_force if is_current else Rules.from_dict(revision.rules)
    return _show(request, namespace, revision, rules)


@require_safe
def download(request: HttpRequest, nid: str, number: int) -> HttpResponse:
    revision = version_or_404(namespace_or_404(nid), number)
    text = write_template(revision.template, revision.title, Rules.from_dict(revision.rules))
    return text_file(text, f"{revision.namespace}-{number}")


@require_safe
def download_for_iana(request: HttpRequest, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    if not (namespace.is_local and namespace.current):
        raise Http404("This namespace is not local. To revise it at IANA, start from its page.")
    template = replace(namespace.current.template, date=timezone.now().date())
    text = application_text(template, namespace.rules_in_force or Rules(), namespace)
    return text_file(text, f"{namespace}-for-iana")


@require_safe
def source(request: HttpRequest, nid: str, number: int) -> HttpResponse:
    revision = version_or_404(namespace_or_404(nid), number)
    if not revision.source_text:
        raise Http404("This version was not imported, so it has no source document.")
    return text_file(revision.source_text, f"{revision.namespace}-{number}-source")


@require_safe
def compare_versions(request: HttpRequest, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    versions = list(namespace.revisions.served().values_list("version", flat=True))
    a, b = chosen_pair(request, versions, "version")
    changes = changed_fields(version_or_404(namespace, a), version_or_404(namespace, b))
    context = {"subject": namespace, "unit": "version", "numbers": versions, "a": a, "b": b}
    return render(request, "compare.html", context | {"changes": changes})


@login_required
def maintainers(request: HttpRequest, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    account = signed_in(request)
    if not maintains_namespace(account, namespace):
        raise PermissionDenied(f"Only a maintainer of “{namespace}” can open this page.")
    form = change_maintainers(request, namespace)
    if form is None:  # A change was made. The person may have removed themselves.
        stays = namespace.is_maintained_by(account.pk)
        return redirect(request.path if stays else namespace)
    return render(request, "namespaces/maintainers.html", {"namespace": namespace, "form": form})


def _show(
    request: HttpRequest, namespace: Namespace, revision: Revision | None, rules: Rules | None
) -> HttpResponse:
    branches, has_more_branches = branch_tree(namespace)
    people = list(namespace.maintainers.all())
    is_old = revision != namespace.current
    history = namespace.revisions.served().listed().annotate(request_id=F("round__request"))
    context: dict[str, Any] = {
        "namespace": namespace,
        "revision": revision,
        "is_old": is_old,
        "title": namespace.title,
        "rules": rules,
        "rules_source": None if namespace.is_ours else builtin_source(namespace.nid),
        # Whether its specification at IANA prescribes no particular form of name.
        "names_are_open": not (namespace.is_ours or is_old) and leaves_names_open(namespace.nid),
        "diagrams": railroad_diagrams(rules) if rules else [],
        "examples": _examples(namespace, revision, rules),
        "branches": branches,
        "has_more_branches": has_more_branches,
        "maintainers": people,
        "is_maintainer": request.user in people,
        "history": history.reverse(),
        "events": namespace.events.select_related("actor", "subject").reverse()[:MOST_EVENTS],
        "open_revision": Request.objects.open().filter(revises=namespace).first(),
    }
    if revision:
        context |= _about_version(namespace, revision)
    with in_turn_if_large(revision):  # To save memory, large templates are rendered one at a time.
        return render(request, "namespaces/detail.html", context)


def _about_version(namespace: Namespace, revision: Revision) -> dict[str, Any]:
    context: dict[str, Any] = {"is_corrected": namespace.wordings(revision.version).count() > 1}
    if revision.source:  # It was imported from IANA, whose version numbers can differ from ours.
        context["iana_version"] = namespace.version_at_iana(revision.version)
    # An old version is shown under its own title, unless there is a built-in title, which suits all
    # versions. A description comes only with a built-in title.
    has_built_in_title = bool(namespace.description)
    if revision != namespace.current and not has_built_in_title:
        context["title"] = revision.title
    return context


def _examples(namespace: Namespace, revision: Revision | None, rules: Rules | None) -> list[str]:
    """Return a few names that these rules accept with no warning."""
    of_rules = [example_urn(each, namespace.nid) for each in rules.examples] if rules else []
    in_text = (
        example_urns("\n\n".join(revision.texts().values()), namespace.nid) if revision else []
    )
    # The first list that has a valid example is used. The examples in built-in rules are made up,
    # so for the current version of one of IANA's namespaces, those in the text come first.
    if namespace.is_ours or revision != namespace.current:
        candidate_lists = [of_rules, in_text]
    else:
        candidate_lists = [[namespace.example, *in_text], of_rules]
    entries = {namespace.nid: RegisteredNamespace(namespace.nid, rules=rules or None)}
    for names in candidate_lists:
        verdicts = (check_urn(name, entries) for name in list(dict.fromkeys(names))[:50])
        accepted = [verdict.input for verdict in verdicts if verdict.valid and not verdict.findings]
        if accepted:
            return accepted[:MOST_EXAMPLES]
    return []
