"""A registrar's page for one namespace: its status, its maintainers and redaction."""

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path

from namespaces import workflow
from namespaces.models import Namespace
from namespaces.presenting.maintainer_forms import change_maintainers
from registry.accounts.current_user import signed_in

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
            path("<int:object_id>/redact/<int:number>/", view(self.redact), name="redact"),
            self.list_route(),
        ]

    def manage(self, request: HttpRequest, object_id: int) -> HttpResponse:
        namespace = self._for_registrar(request, object_id)
        maintainer_form = change_maintainers(request, namespace)
        if maintainer_form is None:
            return redirect(request.path)
        initial = {"status": namespace.status, "successor": namespace.successor}
        form = StatusForm(request.POST if "status" in request.POST else None, initial=initial)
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
            versions=namespace.revisions.served().listed(),
            status_form=form,
            form=maintainer_form,
        )

    def redact(self, request: HttpRequest, object_id: int, number: int) -> HttpResponse:
        namespace = self._for_registrar(request, object_id)
        revision = get_object_or_404(namespace.revisions.served(), version=number)
        form = RedactForm(revision, request.POST or None)
        if form.is_valid():
            texts = dict(form.cleaned_data)
            note, correction = texts.pop("note"), texts.pop("correction")
            seen = get_object_or_404(namespace.revisions, version=number, correction=correction)
            try:
                remaining = workflow.redact(seen, signed_in(request), texts, note)
            except workflow.Refused as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, "The correction is published, and the old text withheld.")
                for version in remaining:
                    messages.warning(
                        request, f"Version {version} still holds that text. Redact it."
                    )
                return redirect("admin:namespaces_namespace_change", namespace.pk)
        return self.page(request, "redact", title=f"Redact {revision}", form=form)

    def _for_registrar(self, request: HttpRequest, object_id: int) -> Namespace:
        if not signed_in(request).is_registrar:
            raise PermissionDenied("Only a registrar can manage a namespace.")
        return self.found(request, object_id)
