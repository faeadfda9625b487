"""The page on which a registrar resumes a site that was restored from a backup.

After a restore, a Hold row stops the site from giving out numbers, since the backup does not know
which ones were given out after it was made. The registrar ends the hold by entering the next number
of each Counter. There are two kinds of counter:

- The site has one for informal NIDs. If `next_informal` is 9, the next such NID is urn-9.
- A branch that mints numbered names has one of its own, which is called its "sequence".
"""

from functools import partial
from itertools import islice
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from namespaces.holds import current_hold
from namespaces.models import Hold
from namespaces.presenting.forms import Form
from namespaces.refusals import Refused
from namespaces.rights import Actor
from namespaces.workflow import resuming
from namespaces.workflow.resuming import Counter
from registry.accounts.current_user import signed_in

from .base import RecordAdmin

# Only so many sequences get a field of their own, since a POST can have at most 1,000 fields.
MOST_SEQUENCES = 500
SEQUENCE_FIELD = "sequence-"  # A field's name is this, followed by the branch's prefix.


class ResumeForm(Form):
    """Asks for the next number of each counter.

    No number is filled in beforehand, since the one in the backup may have been given out since.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        informal = resuming.informal_counter()
        self.fields["next_informal"] = _number_field(informal, required=True)
        counters = resuming.sequence_counters()  # by the branch's prefix
        self.prefixes = list(islice(counters, MOST_SEQUENCES))
        for prefix in self.prefixes:
            self.fields[SEQUENCE_FIELD + prefix] = _number_field(counters[prefix], required=False)
        # The page says how many sequences have no field.
        self.unlisted = max(len(counters) - MOST_SEQUENCES, 0)
        # A sequence that has no field, or whose field is left empty, advances by "skip".
        if counters:
            self.fields["skip"] = forms.IntegerField(
                label="Numbers to skip in each sequence that you leave empty",
                help_text="Give more than any branch can have minted or loaded since the backup.",
                min_value=0,
                required=False,
            )

    def sequences(self) -> dict[str, int]:
        """Return the next numbers that were entered for the sequences, by the branch's prefix."""
        numbers = {prefix: self.cleaned_data[SEQUENCE_FIELD + prefix] for prefix in self.prefixes}
        return {prefix: number for prefix, number in numbers.items() if number is not None}


def _number_field(counter: Counter, required: bool) -> forms.IntegerField:
    return forms.IntegerField(
        label=counter.label,
        help_text=f"It is {counter.next_number} if none was given out after the backup.",
        required=required,
        validators=[partial(_validate, counter)],
    )


def _validate(counter: Counter, number: int) -> None:
    try:
        counter.require_allowed(number)
    except Refused as refusal:
        raise ValidationError(str(refusal)) from None


@admin.register(Hold)
class HoldAdmin(RecordAdmin[Hold]):
    def get_urls(self) -> list[URLPattern]:
        return [path("resume/", self.admin_site.admin_view(self.resume), name="resume-site")]

    def resume(self, request: HttpRequest) -> HttpResponse:
        account = signed_in(request)
        if not account.is_registrar:
            raise PermissionDenied("Only a registrar can resume the site.")
        hold = current_hold()
        if hold is None and request.method == "POST":
            messages.error(
                request, "The site has been resumed already. Your numbers are not saved."
            )
            return redirect(request.path)
        form = ResumeForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            given = form.cleaned_data
            try:
                resuming.resume(
                    Actor(account), given["next_informal"], form.sequences(), given.get("skip")
                )
            except Refused as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(
                    request, "The site is resumed. It registers and takes names again."
                )
                return redirect("admin:index")
        context = {"hold": hold, "form": form, "reminders": resuming.REMINDERS}
        return self.page(request, "resume", title="Resume the site", **context)
