"""/check/: the verdict on one URN or on a pasted list, and whether two are equivalent."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt

from namespaces.caching import nid_index
from namespaces.grammar import BatchTooCostly, check_urns, compare_urns, nonblank_lines
from namespaces.grammar.verdicts.check_urn import parse_within_limit
from namespaces.urn import URNSyntaxError, limits
from registry.http.input_limits import hands_back_oversized_input
from registry.http.throttle import Throttled, throttle, with_throttle_status

# Past this, results come as a table, since a card for each would bury the failures.
MOST_CARDS = 5


class ListForm(forms.Form):
    urn = forms.CharField(
        label="URNs",
        help_text=f"One a line, up to {limits.BATCH_SIZE:,}.",
        widget=forms.Textarea({"rows": 4, "spellcheck": "false", "class": "mono"}),
    )

    def clean_urn(self) -> tuple[str, ...]:
        text = self.cleaned_data["urn"]
        names = nonblank_lines(text.replace("\r", "\n"))
        if len(names) > limits.BATCH_SIZE or len(text) > limits.UPLOAD_BYTES:
            raise forms.ValidationError(
                f"A list is limited to {limits.BATCH_SIZE:,} URNs and 2 MB. Check it in parts."
            )
        return names


class UrnField(forms.CharField):
    def validate(self, value: str) -> None:
        super().validate(value)
        try:
            parse_within_limit(value)
        except URNSyntaxError as error:
            raise forms.ValidationError(str(error)) from None


class PairForm(forms.Form):
    a = UrnField(label="First URN")
    b = UrnField(label="Second URN")


@hands_back_oversized_input
@csrf_exempt  # It changes nothing, and without a token the page can be cached.
def check(request: HttpRequest) -> HttpResponse:
    data = request.POST or request.GET
    names = ListForm(data if "urn" in data else None)
    pair = PairForm(data if "a" in data or "b" in data else None)
    context: dict[str, Any] = {"list_form": names, "pair_form": pair}
    entries = nid_index.current().entries
    if pair.is_valid():
        context["comparison"] = compare_urns(
            pair.cleaned_data["a"], pair.cleaned_data["b"], entries
        )
    if names.is_valid():
        texts = names.cleaned_data["urn"]
        try:
            if len(texts) > MOST_CARDS:
                throttle(request, "batch")
            results = list(check_urns(texts, entries))
        except (Throttled, BatchTooCostly) as refusal:
            names.add_error("urn", str(refusal))
            return with_throttle_status(render(request, "check.html", context), refusal)
        context |= {
            "results": results,
            "valid_count": sum(result["valid"] for result in results),
            "as_cards": len(results) <= MOST_CARDS,
        }
    return render(request, "check.html", context)
