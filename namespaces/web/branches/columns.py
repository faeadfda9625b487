"""The pages on which a branch's maintainers add, change and remove its own columns.

Such a column is an extra field that every name in the branch can have, such as "Author".
"""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.models import Column
from namespaces.names.branches.columns import save_column
from namespaces.names.reading.columns import columns_of
from namespaces.web.form_page import BranchFormPage, FormPage

from .forms import ColumnForm


class Columns(BranchFormPage):
    """List the columns of a branch, which is `self.subject`, and add one."""

    form_class = ColumnForm
    template_name = "branches/columns.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        removed = self.subject.columns.filter(removed=True)
        return super().get_context_data(
            columns=columns_of(self.subject), removed=removed, **context
        )

    def act(self, **settings: Any) -> HttpResponse:
        column = Column(branch=self.subject)
        save_column(column, self.by, **settings)
        return self.done(f"The branch has the column “{column}”.", column)


class EditColumn(FormPage):
    """Change or remove one column, which is `self.subject`. Saving restores a removed column."""

    form_class = ColumnForm
    template_name = "branches/column.html"

    def find(self, **url_kwargs: Any) -> Column:
        column = get_object_or_404(Column, branch=url_kwargs["pk"], pk=url_kwargs["number"])
        self.by.require_maintains(column.branch)
        return column

    def stored(self) -> dict[str, Any]:
        """Return the column's present values, which fill the form and reveal a stale page."""
        values = {key: getattr(self.subject, key) for key in (*ColumnForm.base_fields, "removed")}
        return values | {"choices": "\n".join(self.subject.choices)}

    def act(self, **settings: Any) -> HttpResponse:
        if self.request.POST.get("action") == "remove":
            save_column(self.subject, self.by, removed=True)
            return self.done(f"“{self.subject}” is removed. Its values are kept, but not shown.")
        save_column(self.subject, self.by, **settings, removed=False)
        return self.done("The column is saved.")
