"""A branch's statistics, for one year or for all years, as a page with charts and as CSV.

Each `Figure` is one table, whose rows are (label, count).
"""

import re
from typing import Any

from django.http import Http404, HttpRequest

from namespaces.links.figures.report import Figure, as_csv, figures_of, years_with_requests
from namespaces.presenting.view_shortcuts import branch_file
from namespaces.web.form_page import BranchFormPage


class Figures(BranchFormPage):
    template_name = "links/figures.html"
    http_method_names = ["get", "head"]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        year = _chosen_year(self.request)
        figures = {each.key: each for each in figures_of(self.subject, year)}
        # Offer each year in which names were assigned or resolved. `_is_year` drops other labels.
        years_with_names = [label for label, _ in figures["year"].rows]
        years = {year, *years_with_names, *years_with_requests(self.subject)}
        return super().get_context_data(
            figures={key: _chart(each) for key, each in figures.items()},
            year=year,
            years=sorted(filter(_is_year, years), reverse=True),
        )


class DownloadFigures(Figures):
    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> Any:
        year = _chosen_year(request)
        ending = f"-figures-{year}.csv" if year else "-figures.csv"
        return branch_file([as_csv(figures_of(self.subject, year))], self.subject, ending)


def _chosen_year(request: HttpRequest) -> str:
    """Return the year that is asked for, or "" for all years."""
    year = request.GET.get("year", "")
    if year and not _is_year(year):
        raise Http404("Give the year in four digits, such as 2026.")
    return year


def _is_year(text: str) -> bool:
    return bool(re.fullmatch("[1-9][0-9]{3}", text))


def _chart(figure: Figure) -> dict[str, Any]:
    """Return the figure with a bar for each row. Its length is a percentage of the longest bar."""
    most = max((count for _, count in figure.rows), default=0)
    bars = []
    for label, count in figure.rows:
        length = max(100 * count / most, 0.5) if count else 0  # Even a tiny count shows a bar.
        bars.append((label, count, f"{length:.1f}"))
    return figure._asdict() | {"bars": bars if most else [], "total": figure.total}
