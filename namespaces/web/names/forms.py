"""The forms about names. Their rules lie in namespaces.names, and not here."""

from django import forms

from namespaces.presenting.forms import SeveralValuesField, line, reason, urn_line
from urnkit.urn import limits


class RecordForm(forms.Form):
    title = line("Title", "What the name stands for.", limits.NAME_TEXT_LENGTH)
    urls = SeveralValuesField(
        required=False, label="Addresses", help_text="One a line. The name resolves to the first."
    )
    state = forms.ChoiceField(
        choices=[
            ("assigned", "Assigned: public, and for good"),
            ("reserved", "Reserved: private, and can be deleted"),
        ],
        required=False,
        initial="assigned",
        widget=forms.RadioSelect,
    )


class AddForm(RecordForm):
    urn = urn_line("URN")
    field_order = ["urn"]


class WithdrawalForm(forms.Form):
    reason = reason()
    successor = urn_line("Successor", "Optional: the URN to use instead.", required=False)


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=(
            "CSV, TSV, .xlsx or one URN a line, up to 2 MB. The columns are urn, title, url, "
            "state, reason, successor and assigned, and only urn is needed."
        )
    )
    update = forms.BooleanField(required=False, label="Update names that are already recorded")
