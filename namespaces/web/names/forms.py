"""The forms about names. Their rules lie in namespaces.names, and not here."""

from typing import Any

from django import forms

from namespaces.models import Name
from namespaces.models.name_fields import DESCRIPTION, HEADINGS, TOMBSTONE, Holds, NameField
from namespaces.presenting.forms import Form, ProseField, SeveralValuesField, UrnField
from urnkit.urn import limits
from urnkit.urn.typed import unwrap

STATES = [
    ("assigned", "Assigned: public, and for good"),
    ("reserved", "Reserved: private, and can be deleted"),
]


def _form_field(field: NameField) -> forms.Field:
    options: dict[str, Any] = {
        "label": field.label,
        "help_text": field.help_text,
        "required": False,
    }
    match field.holds:
        case Holds.ADDRESSES:
            return SeveralValuesField(**options)
        case Holds.STATE:
            return forms.ChoiceField(
                choices=STATES, initial="assigned", widget=forms.RadioSelect, **options
            )
        case Holds.URN:
            return UrnField(keeps_end=True, **options)
    return ProseField(limits.NAME_TEXT_LENGTH, rows=2 if field.on_tombstone else 1, **options)


def as_typed(name: Name) -> dict[str, str]:
    """Return a name's fields as a form shows them."""
    values = {field.key: getattr(name, field.key) for field in (*DESCRIPTION, *TOMBSTONE)}
    return values | {"urls": "\n".join(name.urls)}


class RecordForm(Form):
    name_fields = DESCRIPTION

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {field.key: _form_field(field) for field in self.name_fields}


class AddForm(RecordForm):
    urn = UrnField(keeps_end=True, label="URN")

    def clean_urn(self) -> str:
        """Ask a person about a last full stop, since the name is for good. A script means it."""
        urn: str = self.cleaned_data["urn"]
        if "once" in self.data and urn != (meant := unwrap(self.data["urn"])):
            raise forms.ValidationError(
                f"Did you mean {meant}? If the name is really {urn} then put it between < and >."
            )
        return urn


class WithdrawalForm(RecordForm):
    name_fields = TOMBSTONE


class UploadForm(Form):
    file = forms.FileField(
        help_text=(
            "CSV, TSV, .xlsx or one URN a line, up to 2 MB. The columns are "
            f"{', '.join(HEADINGS[:-1])} and {HEADINGS[-1]}, and only urn is needed."
        )
    )
    update = forms.BooleanField(required=False, label="Update names that are already recorded")
