"""The base classes of this project's ModelAdmins.

PagesAdmin has helpers for custom pages, such as the one that invites an expert. RecordAdmin also
switches off Django's own forms, for models that may change only through the workflow.
"""

from contextlib import nullcontext
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path

from namespaces.locks import registry_lock
from namespaces.models import OfferedPost
from namespaces.presenting.forms import ModelForm
from namespaces.presenting.people import change_invitations
from registry.admin_site.lists import ExplainedAdmin

M = TypeVar("M", bound=Model)


class PagesAdmin(ExplainedAdmin[M]):
    """An admin with pages of its own, whose templates are in templates/review/."""

    form = ModelForm

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        """Hold the lock during a POST, so the row cannot change between validating and saving."""
        with registry_lock() if request.method == "POST" else nullcontext():
            return super().changeform_view(request, *args, **kwargs)

    def found(self, request: HttpRequest, object_id: int) -> M:
        """Return the row with this key, or raise a 404."""
        row = self.get_object(request, str(object_id))
        if row is None:
            raise Http404(f"There is no such {self.opts.verbose_name}.")
        return row

    def page(self, request: HttpRequest, name: str, /, **context: Any) -> TemplateResponse:
        """Render templates/review/<name>.html, with the context that every admin page needs."""
        context |= self.admin_site.each_context(request)
        context |= {"opts": self.opts, "list_title": self.get_list_title()}
        return TemplateResponse(request, f"review/{name}.html", context)

    def invitation_page(
        self, request: HttpRequest, post: OfferedPost, subject: Any, invitations: Any
    ) -> HttpResponse:
        """Show the page that invites people to a post, or send or cancel an invitation.

        `subject` is the standards body that they would represent, or None for an expert.
        `invitations` are the open ones, which the page lists.
        """
        if not self.has_change_permission(request):
            raise PermissionDenied("Only a registrar can invite people to this post.")
        form = change_invitations(request, post, subject)
        if form is None:  # An invitation has just been sent or cancelled.
            return redirect(request.path)
        title = f"Invite {post.label} {subject or ''}".strip()
        return self.page(request, "invite", title=title, form=form, invitations=invitations)


class RecordAdmin(PagesAdmin[M]):
    """An admin in which Django's own forms cannot add, change or delete a row."""

    actions = None
    show_full_result_count = False
    list_per_page = 50

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Allow only the list's own filters in the URL. "show" is the review queue's filter."""
        return lookup == "show" or lookup.removesuffix("__exact") in self.list_filter

    def list_route(self) -> URLPattern:
        """Return the route of the list, for an admin that replaces Django's other routes."""
        name = f"{self.opts.app_label}_{self.opts.model_name}_changelist"
        return path("", self.admin_site.admin_view(self.changelist_view), name=name)
