"""The forms of admin's own pages."""

from typing import Any

from django import forms

from namespaces.models import Namespace, Revision, Status
from namespaces.models.comment import TOPICS
from namespaces.presenting.forms import NoteForm, ProseField
from namespaces.presenting.template_tags import field_label
from namespaces.urn import limits
from namespaces.workflow.withheld import free_text


def reason() -> ProseField:
    return ProseField(limits.COMMENT_LENGTH, rows=3, label="Reason", help_text="It is public.")


class ReviewForm(NoteForm):
    about = forms.MultipleChoiceField(
        choices=TOPICS.items(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        label="Fields that the note is about",
    )


class WithholdForm(forms.Form):
    note = reason()


class RedactForm(forms.Form):
    def __init__(self, revision: Revision, data: Any) -> None:
        super().__init__(data, initial=free_text(revision))
        for key, text in self.initial.items():
            if text:
                shape = {"limit": limits.TITLE_LENGTH, "rows": 1} if key == "title" else {}
                self.fields[key] = ProseField(label=field_label(key), **shape)
        self.fields["note"] = reason()
        self.fields["correction"] = forms.IntegerField(
            initial=revision.correction, widget=forms.HiddenInput
        )


class StatusForm(forms.Form):
    status = forms.TypedChoiceField(choices=Status.choices, coerce=Status)
    successor = forms.CharField(required=False, help_text="Optional: the NID to use instead.")
    note = reason()

    def clean_successor(self) -> Namespace | None:
        nid = self.cleaned_data["successor"]
        successor = Namespace.objects.named(nid).first()
        if nid and successor is None:
            raise forms.ValidationError("No namespace has that NID.")
        return successor
