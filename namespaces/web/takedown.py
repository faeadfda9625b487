"""Redact a passage in one name or branch. No page links here, but scripts know the addresses."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.long_work import raise_any_refusal
from namespaces.presenting.forms import Form, ProseField, reason
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.takedown.redaction import take_down_task
from registry.jobs.running import start
from urnkit.urn import limits

from .form_page import FormPage


class PassageForm(Form):
    passage = ProseField(limits.URL_LENGTH, rows=2, required=True, label="Passage")
    reason = reason()


class RedactOne(FormPage):
    rows: Any = None  # the names or the branches
    form_class, title, button = PassageForm, "Redact a passage", "Withhold"
    introduction = (
        "It is taken out of this one’s details and history, and nobody can write it again. This "
        "cannot be undone. Admin’s page “Redact a passage” takes it out of the whole site."
    )

    def find(self, **address: Any) -> Any:
        self.by.require_registrar()
        return get_object_or_404(self.rows, **address)

    def act(self, passage: str, reason: str) -> HttpResponse:
        only, back = [self.subject._meta.label, self.subject.pk], self.subject.get_absolute_url()
        given: dict[str, Any] = {"words": passage, "reason": reason, "parts": [], "only": only}
        job = start(take_down_task, self.account, by=self.account.pk, back=back, **given)
        raise_any_refusal(job)
        return outcome_or_progress(self.request, job)
