"""A registrar's page for one namespace: its status and its maintainers."""

from contextlib import nullcontext
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from namespaces import workflow
from namespaces.locks import registry_lock
from namespaces.models import Namespace
from namespaces.presenting.people import change_maintainers
from registry.accounts.current_user import signed_in

from .base import RecordAdmin
from .forms import StatusForm


@admin.register(Namespace)
class NamespaceAdmin(RecordAdmin[Namespace]):
    introduction = "Open a local namespace to change its status or maintainers."
    list_display = ["nid", "title", "kind", "status", "origin", "updated"]
    list_filter = ["origin", "status", "kind"]
    search_fields = ["nid", "title"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("<int:object_id>/change/", view(self.manage), name="namespaces_namespace_change"),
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

    def _for_registrar(self, request: HttpRequest, object_id: int) -> Namespace:
        if not signed_in(request).is_registrar:
            raise PermissionDenied("Only a registrar can manage a namespace.")
        return self.found(request, object_id)
