"""The page /check/, which checks one URN or a pasted list, and compares two for equivalence.

A pasted list can be large, and Django's templates copy their text once for each enclosing tag. To
save memory, the template prints the marker SLOT in place of the list, and again in place of the
table's rows. `_page` then replaces the two markers.
"""

import io
import secrets
import shutil
from collections.abc import Iterator
from html import escape
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views.decorators.csrf import csrf_exempt

from namespaces.caching import nid_index
from namespaces.names.reading.checks import with_records
from namespaces.presenting.forms import UrnField
from registry.http.read_only import allow_read_cache
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.grammar import BatchTooCostly, Verdict, check_urn, check_urns, compare_urns
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import URNSyntaxError, limits
from urnkit.urn.pasted_lists import each_entry, each_line, each_name
from urnkit.urn.typed import dropped_ending

# Each URN's result is shown as a card. A longer list than this gets a table instead, in which the
# failures are easier to find.
MOST_CARDS = 5
ROWS_AT_ONCE = 50
# The marker is random and never reaches a browser, so nobody can put it in their input.
SLOT = secrets.token_hex(16)
CHARACTERS_AT_ONCE = 50_000


class SlotTextarea(forms.Textarea):
    """A text area that prints SLOT in place of its value."""

    def format_value(self, value: Any) -> str:
        return SLOT


class ListForm(forms.Form):
    # `clean_urn` sets these two attributes.
    count = 0  # how many names the list has
    is_tidied = False  # whether any line held more than a bare name
    urn = forms.CharField(
        label="URNs",
        strip=False,  # Stripping would make a copy of the whole list.
        help_text=f"One a line, or divided by commas. Up to {limits.BATCH_SIZE:,}.",
        widget=SlotTextarea({"rows": 4, "spellcheck": "false", "class": "mono"}),
    )

    def clean_urn(self) -> str:
        typed: str = self.cleaned_data["urn"]
        self.count = sum(1 for _ in islice(each_name(typed), limits.BATCH_SIZE + 1))
        if not self.count:
            raise forms.ValidationError("Give at least one URN.")
        if self.count > limits.BATCH_SIZE:
            raise forms.ValidationError(
                f"A list is limited to {limits.BATCH_SIZE:,} URNs. Check it in parts."
            )
        self.is_tidied = any(
            line != name for line, name in zip(each_line(typed), each_name(typed), strict=False)
        )
        return typed


class WellFormedUrn(UrnField):
    def validate(self, value: str) -> None:
        super().validate(value)
        try:
            parse_within_limit(value)
        except URNSyntaxError as error:
            raise forms.ValidationError(error.cause) from None


class PairForm(forms.Form):
    a = WellFormedUrn(label="First URN")
    b = WellFormedUrn(label="Second URN")

    def dropped_endings(self) -> list[tuple[str, str]]:
        """Return (label, punctuation) for each field whose final punctuation was ignored."""
        endings = ((str(field.label), dropped_ending(field.value() or "")) for field in self)
        return [(label, ending) for label, ending in endings if ending]


@csrf_exempt  # It changes nothing, and without a token the page can be cached.
def check(request: HttpRequest) -> HttpResponse:
    data = request.POST or request.GET
    pair_data = {key: _shortened(data.get(key, "")) for key in ("a", "b")}
    is_comparing = "compare" in data or any(pair_data.values())
    # A blank list is an error, unless the person is comparing two URNs instead.
    is_listing = "urn" in data and (not is_comparing or any(each_line(data["urn"])))
    list_form = ListForm(data if is_listing else None)
    pair_form = PairForm(pair_data if is_comparing else None)
    context: dict[str, Any] = {"list_form": list_form, "pair_form": pair_form}
    index = nid_index.current()
    registered = index.entries  # each namespace with its rules, by NID
    if pair_form.is_valid():
        a, b = pair_form.cleaned_data["a"], pair_form.cleaned_data["b"]
        context["comparison"] = compare_urns(a, b, registered)
        context["compared"] = [check_urn(each, registered) for each in (a, b)]
    if not list_form.is_valid():
        allow_read_cache(request)
        return _page(request, context)
    typed = list_form.cleaned_data["urn"]
    verdicts = check_urns(map(_shortened, each_name(typed)), registered)
    # Punctuation at the end of an entry, as in "urn:example:a.", is ignored. The page says so.
    endings = map(dropped_ending, each_entry(typed))
    try:
        if list_form.count > MOST_CARDS:
            throttle(request, "batch")
            return _table_page(request, context | {"count": list_form.count}, verdicts, endings)
        # This pairs each verdict with the name's record, if the name is recorded here.
        cards = with_records(list(verdicts), index)
    except (Throttled, BatchTooCostly) as refusal:
        list_form.add_error("urn", str(refusal))
        return with_throttle_status(_page(request, context), refusal)
    context |= {"count": list_form.count, "valid_count": sum(each.verdict.valid for each in cards)}
    page = _page(request, context | {"cards": list(zip(cards, endings, strict=True))})
    # Only a namespace that has branches can have recorded names.
    may_show_names = any(each.verdict.nid in index.branches for each in cards)
    # Writing a name does not clear the cache, so a page that may show a name must not be cached.
    if not may_show_names:
        allow_read_cache(request)
    return page


def _table_page(
    request: HttpRequest,
    context: dict[str, Any],
    verdicts: Iterator[Verdict],
    endings: Iterator[str],
) -> HttpResponse:
    """Render the verdicts as a table.

    The totals come above the table, so the rows are kept in a temporary file until all are counted.
    """
    valid_count = problem_count = 0
    with SpooledTemporaryFile(2**20) as rows:
        while batch := list(islice(verdicts, ROWS_AT_ONCE)):
            valid_count += sum(verdict.valid for verdict in batch)
            checked = with_records(batch, nid_index.current())
            problem_count += sum(bool(each.findings) for each in checked)
            results = list(zip(checked, islice(endings, len(batch)), strict=True))
            rows.write(render_to_string("public/_check_rows.html", {"results": results}).encode())
        rows.seek(0)
        counts = {"valid_count": valid_count, "problem_count": problem_count}
        return _page(request, context | counts, rows)


def _shortened(text: str) -> str:
    """Cut a very long URN to one character over the limit, so that it still fails as too long."""
    return text.strip()[: limits.URN_LENGTH + 1]


def _page(
    request: HttpRequest, context: dict[str, Any], rows: IO[bytes] | None = None
) -> HttpResponse:
    """Render the page, writing the list and the table's rows into it a piece at a time."""
    frame = render_to_string("public/check.html", context | {"slot": SLOT}, request).encode()
    head, _, rest = frame.partition(SLOT.encode())
    middle, _, tail = rest.partition(SLOT.encode())
    page = io.BytesIO()
    page.write(head)
    typed = context["list_form"]["urn"].value() or ""
    for start in range(0, len(typed), CHARACTERS_AT_ONCE):
        page.write(escape(typed[start : start + CHARACTERS_AT_ONCE], quote=False).encode())
    page.write(middle)
    if rows:
        shutil.copyfileobj(rows, page)
    page.write(tail)
    return HttpResponse(page.getvalue())
