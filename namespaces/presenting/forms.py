"""The form fields and forms that several pages share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from registry.forms.stale import StaleAwareForm
from urnkit.registration import clean_text, one_line
from urnkit.urn import limits
from urnkit.urn.typed import SENTENCE_ENDS, unwrap

# The attributes of an input that holds code, such as a URN or a grammar.
CODE = {"class": "mono", "spellcheck": "false", "autocapitalize": "none"}


class Form(StaleAwareForm, forms.Form):
    """The base of the forms that change something. It notices when it is sent from a stale page."""


class ModelForm(StaleAwareForm, forms.ModelForm[Any]):
    """The base of the forms that edit one row."""


class ProseField(forms.CharField):
    """A field for text, which tidies what was typed. With `rows=1`, the text is a single line.

    The limit is checked on the server. A `maxlength` would make the browser cut a long paste
    silently.
    """

    def __init__(self, limit: int = limits.FIELD_LENGTH, rows: int = 6, **options: Any) -> None:
        widget = forms.Textarea({"rows": rows}) if rows > 1 else forms.TextInput()
        super().__init__(**{"required": False, "strip": False, "widget": widget} | options)
        self.is_one_line = rows == 1
        self.limit = limit

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        return one_line(text) if self.is_one_line else clean_text(text)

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
    """The note that goes with an action on a request, such as approving or rejecting it.

    `seen` sends back the `Request.page_key` with which the page was shown. If the key has changed
    since, the page was outdated.
    """

    note = RemarkField()
    seen = forms.CharField(required=False, widget=forms.HiddenInput)


def line(
    label: str, help_text: str = "", limit: int = limits.TITLE_LENGTH, **options: Any
) -> ProseField:
    """Return a field for one line of text."""
    return ProseField(limit, rows=1, label=label, help_text=help_text, **options)


class UrnField(forms.CharField):
    """A field for a URN. It strips a resolver's link, brackets or quotes from around the URN.

    It also strips punctuation such as a full stop from the end, unless `keeps_end` is set.
    """

    def __init__(self, keeps_end: bool = False, **options: Any) -> None:
        super().__init__(widget=forms.TextInput(CODE), **options)
        self.stripped_from_end = "" if keeps_end else SENTENCE_ENDS

    def to_python(self, value: Any) -> str:
        return unwrap(super().to_python(value) or "", self.stripped_from_end)


def code_line(label: str, help_text: str = "", **options: Any) -> forms.CharField:
    """Return a field for one line of code, such as a prefix or a pattern."""
    return forms.CharField(
        label=label, help_text=help_text, widget=forms.TextInput(CODE), **options
    )


def reason(help_text: str = "It is public.", **options: Any) -> ProseField:
    """Return the field in which someone says why they make a change."""
    return ProseField(
        limits.NAME_TEXT_LENGTH, rows=2, label="Reason", help_text=help_text, **options
    )


class ReasonForm(Form):
    """A form that asks only why a change is made."""

    reason = reason()


class SeveralValuesField(forms.CharField):
    """A field for a list of values, separated by spaces or line breaks.

    With `are_prefixes`, the values are prefixes of URNs, and any link, brackets or quotes around
    each are stripped.
    """

    def __init__(self, are_prefixes: bool = False, **options: Any) -> None:
        self.are_prefixes = are_prefixes
        widget = forms.Textarea({"rows": 2, "class": "mono", "spellcheck": "false"})
        super().__init__(widget=widget, **options)

    def clean(self, value: Any) -> Any:
        values = super().clean(value).split()
        return [unwrap(each, ends="") for each in values] if self.are_prefixes else values
