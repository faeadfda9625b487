"""The forms that add and change a depositor: a repository or an archive that supplies URLs.

Either its manager is invited by e-mail and writes through the API, or this site harvests (fetches)
its records over OAI-PMH. The values are checked further in names/branches/depositors.py.
"""

from typing import Any

from django import forms

from namespaces.models import SourceFormat
from namespaces.presenting.forms import Form, SeveralValuesField, code_line, line


class DepositorForm(Form):
    title = line("Title", "The repository’s name. It is shown in public, beside its addresses.")
    starts = SeveralValuesField(
        label="URL prefixes",
        help_text="Optional, one a line, such as https://repo.example.org/. Only URLs that begin "
        "with one of these are accepted from the repository.",
        required=False,
    )
    takes_over = forms.BooleanField(
        label="Let the repository take over names that are already recorded",
        help_text="Tick this if you uploaded its names as a list. Each then becomes the "
        "repository’s when it deposits that name. Another repository’s names are never taken.",
        required=False,
    )
    email = forms.EmailField(
        label="E-mail address of the repository’s manager",
        help_text="They get an invitation, and then make a token for the repository. They need no "
        "account yet, and the address is never public.",
        max_length=254,
        required=False,
    )
    source = code_line(
        "OAI-PMH base URL",
        "Such as https://repo.example.org/oai. For a Swedish mapping file, give the file’s URL.",
        required=False,
    )
    format = forms.ChoiceField(
        choices=[("", "—"), *SourceFormat.choices], label="Metadata format", required=False
    )
    set_spec = code_line(
        "Set", "Optional. To harvest only one set, give its setSpec.", required=False
    )
    is_recent_only = forms.BooleanField(
        label="The repository lists only its recent records",
        help_text="DiVA’s file does this. Older records are then not reported as gone, and the "
        "repository is harvested every six hours.",
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("email") and given.get("source"):
            self.add_error("email", "Give an e-mail address or an OAI-PMH base URL, but not both.")
        elif given.get("email"):  # It will not be harvested, so clear the settings for that.
            given |= {"format": "", "set_spec": "", "is_recent_only": False}
        return given


class NewDepositorForm(DepositorForm):
    is_archive = forms.BooleanField(
        label="This is an archive",
        help_text="An archive creates no names. It adds its copy’s address to any name in this "
        "branch or below it. This cannot be changed later.",
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        if not (self.data.get("email", "").strip() or self.data.get("source", "").strip()):
            self.add_error(
                None, "Give an OAI-PMH base URL to harvest, or the e-mail address of a manager."
            )
        return super().clean()
