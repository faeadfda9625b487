"""A branch's figures, as a page with charts and as CSV."""

from typing import Any

from django.http import HttpRequest

from namespaces.links.figures.report import Figure, as_csv, figures_of
from namespaces.presenting.view_shortcuts import branch_file
from namespaces.web.form_page import BranchFormPage


class Figures(BranchFormPage):
    template_name, http_method_names = "links/figures.html", ["get", "head"]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(figures=[_chart(each) for each in figures_of(self.subject)])


class Download(Figures):
    def get(self, request: HttpRequest, *args: Any, **address: Any) -> Any:
        return branch_file([as_csv(figures_of(self.subject))], self.subject, "-figures.csv")


def _chart(figure: Figure) -> dict[str, Any]:
    """Give each row the length of its bar, in hundredths of the longest."""
    most = max((count for _, count in figure.rows), default=0)
    bars = [(label, n, f"{max(100 * n / most, 0.5) if n else 0:.1f}") for label, n in figure.rows]
    return figure._asdict() | {"bars": bars if most else []}
