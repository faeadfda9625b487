"""The base class of the pages that add or edit a name.

Their form has the name's built-in fields, and any extra columns that its branch has defined.
"""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.http import HttpResponse

from namespaces.models import Branch, Column
from namespaces.names.reading.columns import columns_of
from namespaces.names.writing.problems import RowWarning
from namespaces.web.form_page import FormPage

from .forms import RecordForm


class RecordPage(FormPage):
    form_class: Any = RecordForm

    @property
    def branch(self) -> Branch:
        """The name's branch. A page whose subject is a name, and not a branch, overrides this."""
        branch: Branch = self.subject
        return branch

    @cached_property
    def columns(self) -> list[Column]:
        return columns_of(self.branch)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"columns": self.columns}

    def form_valid(self, form: Any) -> HttpResponse:
        self.form = form  # Keep it, in case `asks_first` has to show it again.
        return super().form_valid(form)

    def asks_first(self, advice: Sequence[RowWarning]) -> HttpResponse | None:
        """Return the form again with these warnings, or None if the person has seen them.

        The page sends back a digest of the warnings that it showed, in the field `heeded`.
        """
        warnings = [each.message for each in advice]
        digest = hashlib.sha256(ascii(warnings).encode()).hexdigest()[:12]
        if warnings and self.request.POST.get("heeded") != digest:
            context = self.get_context_data(form=self.form, advice=warnings, heeded=digest)
            return self.render_to_response(context)
        return None
