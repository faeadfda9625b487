"""The one page on which a registrar takes a passage down."""

import re
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from namespaces.long_work import raise_any_refusal
from namespaces.passages.finding import read_passage
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.refusals import NoteNeeded, Refused
from namespaces.takedown.redaction import NOTHING, checked_reason, search_task, take_down_task
from registry.accounts.current_user import signed_in
from registry.database.sealing import unseal
from registry.jobs.running import start
from urnkit.registration import clean_text

from .forms import RedactForm


class RedactPage:
    def redact(self, request: HttpRequest, back: str = "") -> HttpResponse:
        """Show every place that holds a passage, and take it down once that is confirmed."""
        account = signed_in(request)
        if not account.is_registrar:
            raise PermissionDenied("Only a registrar can redact a passage.")
        if request.method != "POST":
            report = self._stored_report(request)
            typed = {"passage": report.get("words"), "note": report.get("reason")}
            return self._page(request, RedactForm(initial=typed), report)
        form = RedactForm(request.POST)
        if not form.is_valid():
            return self._page(request, form, {})
        words, reason = form.cleaned_data["passage"], form.cleaned_data["note"]
        given = {"by": account.pk, "words": words, "reason": reason, "back": back or request.path}
        # A passage that was edited after its places were shown is shown afresh.
        is_shown = clean_text(request.POST.get("shown", words)) == words
        try:
            if "confirm" in request.POST and is_shown:
                try:
                    checked_reason(reason, read_passage(words))
                    job = start(take_down_task, account, parts=_ticked(request), **given)
                    raise_any_refusal(job)
                    return outcome_or_progress(request, job)
                except NoteNeeded as refusal:
                    form.add_error("note", str(refusal))
            job = start(search_task, account, **given)
            raise_any_refusal(job)
        except Refused as refusal:
            form.add_error("passage", str(refusal))
            return self._page(request, form, {})
        if "sealed" not in job.result:
            return outcome_or_progress(request, job)
        return self._page(request, form, unseal(job.result["sealed"]))

    def _stored_report(self, request: HttpRequest) -> dict[str, Any]:
        if not (number := request.GET.get("job", "")).isdecimal():
            return {}
        job = signed_in(request).jobs.filter(pk=number[:18]).first()
        if report := job and unseal(job.result.get("sealed", "")):
            return dict(report)
        raise Http404("That search is no longer kept. Search for the passage again.")

    def _page(self, request: HttpRequest, form: RedactForm, report: dict[str, Any]) -> HttpResponse:
        context = admin.site.each_context(request) | report
        context |= {"title": "Redact a passage", "form": form, "nothing": NOTHING}
        return render(request, "review/redact.html", context)


def _ticked(request: HttpRequest) -> list[tuple[int, int]]:
    found = (
        re.fullmatch(r"([0-9]{1,6})-([0-9]{1,6})", each) for each in request.POST.getlist("part")
    )
    return [(int(each[1]), int(each[2])) for each in found if each]
