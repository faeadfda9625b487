"""The form fields and forms that public pages and admin share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from urnkit.registration import clean_text, one_line
from urnkit.urn import limits


class ProseField(forms.CharField):
    """A text field in normal form. It has no `maxlength`, at which a browser cuts a paste."""

    def __init__(self, limit: int = limits.FIELD_LENGTH, rows: int = 6, **options: Any) -> None:
        widget = forms.Textarea({"rows": rows}) if rows > 1 else forms.TextInput()
        super().__init__(**{"required": False, "strip": False, "widget": widget} | options)
        self.is_one_line = rows == 1
        self.limit = limit

    def to_python(self, value: Any) -> str:
        return (one_line if self.is_one_line else clean_text)(super().to_python(value) or "")

    def validate(self, value: str) -> None:
        super().validate(value)
        if len(value) > self.limit:
            raise ValidationError(
                f"This is limited to {self.limit:,} characters, and it has {len(value):,}. "
                "Shorten it."
            )


class RemarkField(ProseField):
    """A public comment or note, which static/unsent-text.js keeps until it is sent."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            limits.COMMENT_LENGTH,
            rows=4,
            help_text="It is public. You can use Markdown.",
            **options,
        )
        self.widget.attrs["data-keep-unsent"] = True


class NoteForm(forms.Form):
    note = RemarkField()
    seen = forms.CharField(required=False, widget=forms.HiddenInput)
