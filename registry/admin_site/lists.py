"""The base class of every list in admin."""

from typing import Any, TypeVar

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest, HttpResponse

M = TypeVar("M", bound=Model)


class ExplainedAdmin(admin.ModelAdmin[M]):
    """A list with a plain title, and a line that says what it is for."""

    list_title = ""  # If this is empty, the title is the model's plural name.
    introduction = ""  # shown above the list
    show_facets = admin.ShowFacets.NEVER

    def get_list_title(self) -> str:
        return self.list_title or str(self.opts.verbose_name_plural).capitalize()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = self.get_list_title()
        return super().changelist_view(request, {"title": title, "introduction": self.introduction})
