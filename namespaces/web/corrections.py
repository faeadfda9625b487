"""The pages for corrections, which change a version's wording but not its number.

A registrar publishes a correction directly. A maintainer asks for one, and a registrar then answers
that request. Anyone can read what each correction changed.
"""

from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from namespaces.models import CorrectionRequest, Namespace, Revision
from namespaces.presenting.forms import Form, ProseField, line, reason
from namespaces.presenting.requests.changed_fields import FieldChange, changed_fields
from namespaces.presenting.view_shortcuts import (
    namespace_or_404,
    page_of,
    text_file,
    version_or_404,
)
from namespaces.refusals import Refused
from namespaces.rights import maintains_namespace, require_may_correct
from namespaces.workflow.namespaces import correction_requests, corrections
from urnkit.grammar import Rules
from urnkit.registration import LABELS, TEXT_FIELDS, write_template

from .form_page import FormPage

CORRECTIONS_A_PAGE = 5


class CorrectionForm(Form):
    title = line("Title", required=True)
    reason = reason(
        "It is published with the changes. Example: The contact has moved.", required=True
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for key in TEXT_FIELDS:
            self.fields[key] = ProseField(label=LABELS[key])
        self.mark_stored_fields()


class CorrectionAnswerForm(Form):
    reason = reason("Needed only to decline. Only the maintainers and the registrars can read it.")


class Correct(FormPage):
    """A registrar publishes a correction here, and a maintainer asks for one."""

    form_class = CorrectionForm
    template_name = "corrections/correct.html"

    def find(self, **url_kwargs: Any) -> Namespace:
        namespace = namespace_or_404(url_kwargs["nid"])
        # Do not refuse a POST here, even if the person has lost their rights since they opened the
        # page. `act` refuses it instead, which shows the form again with their text still in it.
        # A namespace that was not registered here never had this form, so it is always refused.
        may_have_typed_text = self.request.method == "POST" and namespace.is_ours
        if not may_have_typed_text:
            require_may_correct(namespace, self.account)
        assert namespace.current is not None
        self.base = namespace.current  # the version that is being corrected
        return namespace

    def stored(self) -> dict[str, Any]:
        return self.base.wording()

    def lock(self) -> AbstractContextManager[Any]:
        # No lock is needed here, since the workflow itself refuses if `base` is no longer current.
        return nullcontext()

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context = super().get_context_data(**context)
        form = context["form"]
        # The page shows the Registrant field, and keeps the others in a collapsed section. That
        # section is open if the form comes back with typed text, after an error or after a sign-in.
        others = [form[key] for key in ("title", *TEXT_FIELDS) if key != "registrant"]
        # The hidden field "seen" is among the initial values only if they came from a sent form.
        is_restored_after_sign_in = "seen" in form.initial
        return context | {
            "other_fields": others,
            "shows_others": form.is_bound or is_restored_after_sign_in,
            "waiting": self.subject.correction_requests.open().first(),
        }

    def act(self, reason: str, **wording: str) -> HttpResponse:
        if not self.account.is_registrar:
            asked = correction_requests.ask_correction(self.base, self.account, wording, reason)
            return self.done("Your request is sent. A registrar will answer by mail.", asked)
        correction = corrections.correct(self.base, self.account, wording, reason)
        return self.done("The correction is published.", _history_page(correction))


class AnswerCorrection(FormPage):
    """A request for a correction. A registrar approves or declines it, or a maintainer cancels."""

    form_class = CorrectionAnswerForm
    template_name = "corrections/request.html"

    def find(self, **url_kwargs: Any) -> CorrectionRequest:
        asked = CorrectionRequest.objects.filter(**url_kwargs).first()
        self.maintains = asked is not None and maintains_namespace(self.account, asked.namespace)
        is_applicant = asked is not None and asked.applicant == self.account
        has_part = self.maintains or self.account.is_registrar or is_applicant
        if asked is None or not has_part:
            raise Http404("You have no part in a request with that number.")
        return asked

    def changes(self) -> list[FieldChange]:
        return changed_fields(self.subject.base, self.subject.proposal)

    def obstacle(self) -> str:
        return correction_requests.why_not_publishable(self.subject)

    def act(self, reason: str) -> HttpResponse:
        asked = self.subject
        action = self.request.POST.get("action")
        if action == "approve":
            correction = correction_requests.approve_correction(asked, self.account, reason)
            return self.done("The correction is published.", _history_page(correction))
        if action == "decline":
            correction_requests.decline_correction(asked, self.account, reason)
            return self.done("The request is declined.")
        if action == "cancel":
            correction_requests.cancel_correction(asked, self.account, reason)
            return self.done("The request is cancelled.")
        raise Refused("Press one of the buttons.")


@require_safe
def history(request: HttpRequest, nid: str, number: int) -> HttpResponse:
    """Show what each correction of a version changed, the latest first."""
    revision = version_or_404(namespace_or_404(nid), number)
    wordings = revision.namespace.wordings(number)  # the original text, and then each correction
    pairs = list(pairwise(wordings.values_list("pk", flat=True)))
    page = page_of(request, pairs[::-1], CORRECTIONS_A_PAGE)
    rows = wordings.in_bulk({pk for pair in page for pk in pair})
    shown = [(rows[old], rows[new], changed_fields(rows[old], rows[new])) for old, new in page]
    context = {"revision": revision, "corrections": shown, "page": page}
    return render(request, "corrections/history.html", context)


@require_safe
def download(request: HttpRequest, nid: str, number: int, correction: int) -> HttpResponse:
    revision = get_object_or_404(namespace_or_404(nid).wordings(number), correction=correction)
    text = write_template(revision.template, revision.title, Rules.from_dict(revision.rules))
    return text_file(text, f"{revision.namespace}-{number}-{correction}")


def _history_page(correction: Revision) -> str:
    return reverse("version-corrections", args=[correction.namespace.nid, correction.version])
