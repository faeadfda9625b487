"""The forms of the custom admin pages, on which experts review and registrars manage the site."""

from typing import Any

from django import forms

from namespaces.models import Namespace, Status
from namespaces.models.comment import TOPICS
from namespaces.presenting.forms import CODE, Form, NoteForm, ProseField
from urnkit.grammar import RULE_LABELS
from urnkit.urn import limits


def _reason_field() -> ProseField:
    return ProseField(limits.COMMENT_LENGTH, rows=3, label="Reason", help_text="It is public.")


class ReviewForm(NoteForm):
    """An expert's note on a request, and the fields of the template that the note is about."""

    about = forms.MultipleChoiceField(
        choices=TOPICS.items(),
        required=False,
        # With this attribute, static/unsent-text.js remembers the ticks until the form is sent.
        widget=forms.CheckboxSelectMultiple({"data-keep-unsent": True}),
        label="Fields that the note is about",
    )


class WithholdForm(Form):
    """Hides a whole round or comment from the public."""

    note = _reason_field()


class RedactForm(Form):
    """Takes a passage down wherever it occurs on the site."""

    passage = ProseField(
        limits.COMMENT_LENGTH,
        rows=3,
        required=True,
        label="Passage",
        help_text=(
            "The words to take down. Letter case, spacing and punctuation do not count. "
            "To clear a resolver, give its address."
        ),
    )
    note = _reason_field()


class AdoptionForm(Form):
    """Confirms that IANA's entry for a NID is the namespace that was registered here."""

    note = _reason_field()
    is_same = forms.BooleanField(
        label="Both are the same namespace, with the same owner",
        error_messages={"required": "Tick this to confirm it."},
    )


class RulesForm(Form):
    """Edits a namespace's rules, which are typed in the same way as in a request's draft."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for key, label in RULE_LABELS.items():
            if key == "resolver_kind":
                kinds = [("url", "A URL made from the name"), ("rfc2169", "An RFC 2169 service")]
                self.fields[key] = forms.ChoiceField(label=label, choices=kinds)
            else:
                rows = {"abnf": 8, "resolver": 1}.get(key, 3)
                self.fields[key] = ProseField(rows=rows, label=label)
                self.fields[key].widget.attrs.update(CODE)  # monospace, with no spell check
        self.fields["note"] = _reason_field()
        # Stop browsers from refilling these fields with stale values after Back. The base class
        # does so only for the fields that exist when it is initialised.
        self.mark_stored_fields()


class StatusForm(Form):
    """Changes a namespace's status, for example to obsolete."""

    status = forms.TypedChoiceField(choices=Status.choices, coerce=Status)
    successor = forms.CharField(required=False, help_text="Optional: the NID to use instead.")
    note = _reason_field()

    def clean_successor(self) -> Namespace | None:
        nid = self.cleaned_data["successor"]
        successor = Namespace.objects.named(nid).first()
        if nid and successor is None:
            raise forms.ValidationError("No namespace has that NID.")
        return successor
