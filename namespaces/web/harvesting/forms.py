"""The forms of a depositor. Their rules lie in names/branches/depositors.py."""

from typing import Any

from django import forms

from namespaces.models import SourceFormat
from namespaces.presenting.forms import Form, SeveralValuesField, code_line, line


class DepositorForm(Form):
    title = line("Title", "It is public, beside each address that it gives.")
    starts = SeveralValuesField(
        label="How its addresses begin",
        help_text="Optional, one a line, as in https://repo.example.org/. It can give no others.",
        required=False,
    )
    takes_over = forms.BooleanField(
        label="It takes over the maintainers’ names that it deposits",
        help_text="For a repository whose names were loaded from a list. It never gets another "
        "depositor’s.",
        required=False,
    )
    email = forms.EmailField(
        label="E-mail address of the account that writes",
        help_text="It gets an invitation, and need have no account yet. It is never public.",
        max_length=254,
        required=False,
    )
    source = code_line(
        "Address to harvest",
        "Its OAI-PMH, such as https://repo.example.org/oai, or its Swedish file.",
        required=False,
    )
    format = forms.ChoiceField(choices=[("", "—"), *SourceFormat.choices], required=False)
    set_spec = code_line("Set", "Optional: the setSpec of the only set to harvest.", required=False)
    is_recent_only = forms.BooleanField(
        label="It gives only its recent records",
        help_text="As DiVA’s file does. A record that it leaves out is then not taken as gone, and "
        "it is read every six hours.",
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("email") and given.get("source"):
            self.add_error("email", "Give an account or an address to harvest, and not both.")
        elif given.get("email"):
            given |= {"format": "", "set_spec": "", "is_recent_only": False}
        return given


class NewDepositorForm(DepositorForm):
    is_archive = forms.BooleanField(
        label="It is an archive",
        help_text="An archive creates no names. It adds its copy’s address to any name in this "
        "branch or below it. This cannot be changed later.",
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        if not (self.data.get("email", "").strip() or self.data.get("source", "").strip()):
            self.add_error(None, "Give the account that writes, or else the address to harvest.")
        return super().clean()
