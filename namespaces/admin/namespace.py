"""A registrar's page for one namespace: its status, its maintainers and redaction."""

from contextlib import nullcontext
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import URLPattern, path

from namespaces import workflow
from namespaces.locks import registry_lock
from namespaces.models import Namespace
from namespaces.presenting.people import change_maintainers
from namespaces.takedown.namespaces import Occurrence, places_holding, redact, why_nothing_changes
from registry.accounts.current_user import signed_in
from urnkit.registration import clean_text

from .base import RecordAdmin
from .forms import RedactForm, StatusForm


@admin.register(Namespace)
class NamespaceAdmin(RecordAdmin[Namespace]):
    introduction = "Open a local namespace to change its status or maintainers, or to redact it."
    list_display = ["nid", "title", "kind", "status", "origin", "updated"]
    list_filter = ["origin", "status", "kind"]
    search_fields = ["nid", "title"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("<int:object_id>/change/", view(self.manage), name="namespaces_namespace_change"),
            path("<int:object_id>/redact/", view(self.redact), name="redact"),
            path(
                "<int:object_id>/redact/<int:number>/",
                view(self.redact_version),
                name="redact-version",
            ),
            self.list_route(),
        ]

    def manage(self, request: HttpRequest, object_id: int) -> HttpResponse:
        namespace = self._for_registrar(request, object_id)
        maintainer_form = change_maintainers(request, namespace)
        if maintainer_form is None:
            return redirect(request.path)
        with registry_lock() if "status" in request.POST else nullcontext():
            namespace.refresh_from_db()
            return self._status_page(request, namespace, maintainer_form)

    def _status_page(
        self, request: HttpRequest, namespace: Namespace, maintainer_form: Any
    ) -> HttpResponse:
        stored = {"status": namespace.status, "successor": namespace.successor}
        data = request.POST if "status" in request.POST else None
        form = StatusForm(data, initial=stored, stored=stored)
        if form.is_valid():
            status, note, successor = (
                form.cleaned_data[k] for k in ("status", "note", "successor")
            )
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

    def redact(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """Show every place that holds a passage, and take it down once that is confirmed."""
        namespace, account = self._for_registrar(request, object_id), signed_in(request)
        form = RedactForm(request.POST or None)
        places = []
        try:
            if form.is_valid():
                passage, note = form.cleaned_data["passage"], form.cleaned_data["note"]
                # A passage that was edited after its places were shown is shown afresh.
                if (
                    "confirm" in request.POST
                    and clean_text(request.POST.get("shown", passage)) == passage
                ):
                    self._report(request, redact(namespace, account, passage, note))
                    return redirect("admin:namespaces_namespace_change", namespace.pk)
                places = places_holding(namespace, account, passage)
                if all(place.stays for place in places):
                    form.add_error("passage", why_nothing_changes(places))
        except workflow.Refused as refusal:
            field = "note" if isinstance(refusal, workflow.NoteNeeded) else "passage"
            form.add_error(field, str(refusal))
        return self.page(request, "redact", title=f"Redact {namespace}", form=form, places=places)

    def redact_version(self, request: HttpRequest, object_id: int, number: int) -> HttpResponse:
        """Lead from the address at which one version used to be redacted."""
        return redirect("admin:redact", object_id)

    def _report(self, request: HttpRequest, places: list[Occurrence]) -> None:
        count = sum(not place.stays for place in places)
        messages.success(request, f"The passage is redacted in {count} place{pluralize(count)}.")
        if count < len(places):
            messages.warning(
                request, "It stays in the rules in force, until a revision changes them."
            )

    def _for_registrar(self, request: HttpRequest, object_id: int) -> Namespace:
        if not signed_in(request).is_registrar:
            raise PermissionDenied("Only a registrar can manage a namespace.")
        return self.found(request, object_id)
