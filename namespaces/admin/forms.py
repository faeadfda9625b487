"""The forms of admin's own pages."""

from django import forms

from namespaces.models import Namespace, Status
from namespaces.models.comment import TOPICS
from namespaces.presenting.forms import Form, NoteForm, ProseField
from urnkit.urn import limits


def reason() -> ProseField:
    return ProseField(limits.COMMENT_LENGTH, rows=3, label="Reason", help_text="It is public.")


class ReviewForm(NoteForm):
    about = forms.MultipleChoiceField(
        choices=TOPICS.items(),
        required=False,
        widget=forms.CheckboxSelectMultiple({"data-keep-unsent": True}),
        label="Fields that the note is about",
    )


class WithholdForm(Form):
    note = reason()


class RedactForm(Form):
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
    note = reason()


class StatusForm(Form):
    status = forms.TypedChoiceField(choices=Status.choices, coerce=Status)
    successor = forms.CharField(required=False, help_text="Optional: the NID to use instead.")
    note = reason()

    def clean_successor(self) -> Namespace | None:
        nid = self.cleaned_data["successor"]
        successor = Namespace.objects.named(nid).first()
        if nid and successor is None:
            raise forms.ValidationError("No namespace has that NID.")
        return successor
