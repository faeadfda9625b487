"""A registrar's pages for one namespace: its status and maintainers, its adoption, and its rules.

If IANA later registers a namespace that was registered here, a registrar can adopt IANA's entry for
it. The template then comes from IANA, but the rules are still kept and changed here.

Each form is given the `stored` values that its page shows. The form is invalid if they have changed
since the page was opened. A POST of the status or the adoption holds `registry_lock` from that
check until it has saved. The rules are changed by a job, which takes the lock and checks again.
"""

from contextlib import nullcontext
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from namespaces import workflow
from namespaces.locks import registry_lock
from namespaces.long_work import raise_any_refusal
from namespaces.models import IanaEntry, Namespace, Revision
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.presenting.people import change_maintainers
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.workflow.namespaces import adoption
from namespaces.workflow.namespaces.adopted_rules import change_rules_task
from namespaces.workflow.namespaces.iana_texts import disagreement_with_rules, versions_ahead
from registry.accounts.current_user import signed_in
from registry.jobs.models import Job
from registry.jobs.running import start
from urnkit.grammar import Rules, read_typed_rules, rules_as_typed

from .base import RecordAdmin
from .forms import AdoptionForm, RulesForm, StatusForm


@admin.register(Namespace)
class NamespaceAdmin(RecordAdmin[Namespace]):
    introduction = "Open a namespace that was registered here to change its status or maintainers."
    list_display = ["nid", "title", "kind", "status", "origin", "updated"]
    list_filter = ["origin", "status", "kind"]
    search_fields = ["nid", "title"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("<int:object_id>/change/", view(self.manage), name="namespaces_namespace_change"),
            path("<int:object_id>/adopt/", view(self.adopt), name="namespaces_namespace_adopt"),
            path("<int:object_id>/rules/", view(self.rules), name="namespaces_namespace_rules"),
            self.list_route(),
        ]

    def manage(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """Show and act on the forms for a namespace's maintainers and its status."""
        namespace = self._for_registrar(request, object_id)
        maintainer_form = change_maintainers(request, namespace)
        if maintainer_form is None:  # A maintainer or an invitation has just been changed.
            return redirect(request.path)
        changes_status = "status" in request.POST
        with registry_lock() if changes_status else nullcontext():
            namespace.refresh_from_db()
            return self._status_page(request, namespace, maintainer_form)

    def _status_page(
        self, request: HttpRequest, namespace: Namespace, maintainer_form: Any
    ) -> HttpResponse:
        stored = {"status": namespace.status, "successor": namespace.successor}
        data = request.POST if "status" in request.POST else None
        form = StatusForm(data, initial=stored, stored=stored)
        if form.is_valid():
            status = form.cleaned_data["status"]
            note = form.cleaned_data["note"]
            successor = form.cleaned_data["successor"]
            try:
                workflow.set_status(namespace, signed_in(request), status, note, successor)
            except workflow.Refused as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, f"“{namespace}” is now {status}.")
                return redirect(request.path)
        return self.page(
            request,
            "namespace",
            title=f"Namespace {namespace}",
            namespace=namespace,
            status_form=form,
            form=maintainer_form,
        )

    def adopt(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """Show the local entry beside IANA's, and make them one when a registrar confirms."""
        with registry_lock() if request.method == "POST" else nullcontext():
            namespace = self._for_registrar(request, object_id)
            entry = IanaEntry.objects.filter(namespace=namespace).first()
            stored = _both_sides(namespace, entry)
            form = AdoptionForm(request.POST if request.method == "POST" else None, stored=stored)
            if form.is_valid():
                try:
                    adoption.adopt(namespace, signed_in(request), form.cleaned_data["note"])
                except workflow.Refused as refusal:
                    form.add_error(None, str(refusal))
                else:
                    messages.success(request, f"“{namespace}” is now IANA’s entry.")
                    return redirect("admin:namespaces_namespace_change", namespace.pk)
        context: dict[str, Any] = {"obstacle": adoption.why_not_adopt(namespace), "entry": entry}
        if entry and entry.document and namespace.current:
            ours = namespace.current
            rules = namespace.rules_in_force or Rules()
            # `changed_fields` compares two Revisions, so put IANA's template in an unsaved one.
            # Give it our title and rules, so that only the templates' texts show up as changes.
            theirs = Revision(title=ours.title, rules=ours.rules, **entry.texts())
            context["changes"] = changed_fields(ours, theirs)
            # The page also says if IANA's Syntax field contradicts our rules, and by how much our
            # version number is ahead of IANA's.
            context["disagreement"] = disagreement_with_rules(entry.template, rules)
            context["ahead"] = versions_ahead(namespace, entry.version)
        title = f"Is IANA’s “{namespace}” ours?"
        return self.page(request, "adopt", title=title, namespace=namespace, form=form, **context)

    def rules(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """Show and change the rules of an adopted namespace."""
        namespace = self._for_registrar(request, object_id)
        base = namespace.current  # the revision that the change is based on
        if not (namespace.adopted and base):
            raise Http404("Only the rules of an adopted namespace are changed here.")
        rules = Rules.from_dict(base.rules)
        stored = rules_as_typed(rules)
        stored["resolver_kind"] = stored["resolver_kind"] or "url"
        data = request.POST if request.method == "POST" else None
        form = RulesForm(data, initial=stored, stored=stored)
        if form.is_valid():
            try:
                return outcome_or_progress(request, _start_change(request, base, form.cleaned_data))
            except workflow.Refused as refusal:
                form.add_error(
                    refusal.field if refusal.field in form.fields else None, str(refusal)
                )
        return self.page(
            request,
            "rules",
            title=f"Rules of {namespace}",
            namespace=namespace,
            form=form,
            disagreement=disagreement_with_rules(base.template, rules),
        )

    def _for_registrar(self, request: HttpRequest, object_id: int) -> Namespace:
        if not signed_in(request).is_registrar:
            raise PermissionDenied("Only a registrar can manage a namespace.")
        return self.found(request, object_id)


def _both_sides(namespace: Namespace, entry: IanaEntry | None) -> dict[str, Any]:
    """Return the adoption form's `stored` values: the local entry and IANA's.

    The keys are phrases, since the form's error uses a key to say which value has changed.
    """
    if entry is None:
        return {}
    references = [each["label"] for each in entry.references]
    return {
        "the local entry": str(namespace.current),
        "the imported entry": [str(entry.registered or "undated"), *references, entry.document],
    }


def _start_change(request: HttpRequest, base: Revision, typed: dict[str, str]) -> Job:
    """Start the job that changes the rules, and raise its refusal if that comes at once."""
    rules, unreadable = read_typed_rules(typed)
    if unreadable:
        raise workflow.Refused(unreadable[0].message, field=unreadable[0].field or "")
    by = signed_in(request)
    job = start(
        change_rules_task,
        by,
        base=base.pk,
        by=by.pk,
        rules=rules.as_dict(),
        note=typed["note"],
        back=request.path,
    )
    raise_any_refusal(job)
    return job
