"""The forms that take a file of names, and that say how to read it."""

from collections.abc import Sequence
from typing import Any

from django import forms

from namespaces.models import Column, Upload
from namespaces.models.name_fields import TABULAR
from namespaces.names.files.layout import OWN, STATE_WORDS
from namespaces.presenting.forms import Form, line
from urnkit.urn import limits

USES = [("", "Leave it out"), ("urn", "The name (URN)")]
USES += [(each.heading, "Address" if each.key == "urls" else each.label) for each in TABULAR]
STATES = [("", "Nothing: its rows are bad"), *((each, each.capitalize()) for each in STATE_WORDS)]
MANNER = ("update", "only_update", "erases")


class MannerForm(Form):
    update = forms.BooleanField(required=False, label="Update names that are already recorded")
    only_update = forms.BooleanField(required=False, label="Only update, and create no name")
    erases = forms.BooleanField(
        required=False, label="In an update, a blank cell erases the old value"
    )


class UploadForm(MannerForm):
    file = forms.FileField(
        help_text=(
            f"CSV, TSV, .xlsx or one URN a line, up to {limits.NAME_FILE_BYTES >> 20} MB, with any "
            "headings. You see what it would do before anything is written."
        )
    )
    field_order = ["file"]


class PreviewForm(MannerForm):
    """It starts with the choices by which the report was made."""

    reason = line(
        "Reason",
        "Optional and public. It is in each name’s history, and is why any was withdrawn.",
        limits.NAME_TEXT_LENGTH,
    )

    def __init__(
        self, upload: Upload, columns: Sequence[Column], *args: Any, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.upload, report = upload, upload.report
        chosen = {key: upload.choices.get(key) for key in (*MANNER, "reason")}
        self.initial = {**chosen, **self.initial}
        if (sheets := report.get("sheets", []))[1:]:
            field = forms.ChoiceField(choices=[(each, each) for each in sheets], required=False)
            self.fields["sheet"], self.initial["sheet"] = field, report["sheet"]
        declared = {OWN + each.label: f"The column “{each}”" for each in columns}
        self.numbers = [each["number"] for each in report.get("columns", [])]
        for column in report.get("columns", []):
            new = {column["own"]: f"A new column, “{column['own'].removeprefix(OWN)}”"}
            samples = " · ".join(column["samples"]) or "Its first rows are empty."
            self.initial[key := f"use{column['number']}"] = column["use"]
            self.fields[key] = forms.ChoiceField(
                choices=[*USES, *(new | declared).items()],
                label=column["heading"],
                help_text=samples,
                required=False,
            )
        self.words = {f"state{n}": each for n, each in enumerate(report.get("state_words", []))}
        for key, word in self.words.items():
            self.initial[key] = upload.choices["states"].get(word, "")
            label = f"The state “{word}” means"
            self.fields[key] = forms.ChoiceField(choices=STATES, label=label, required=False)

    def uses(self) -> list[forms.BoundField]:
        return [self[key] for key in (*(f"use{each}" for each in self.numbers), *self.words)]

    @property
    def is_changed(self) -> bool:
        return "checked" in self.data and bool(set(self.changed_data) - {"reason"})

    def choices(self, *, keeps: bool) -> dict[str, Any]:
        """Return them for another check. With `keeps`, no column is left out."""
        data = self.cleaned_data
        uses = {number: data[f"use{number}"] for number in self.numbers}
        if "sheet" in self.changed_data:
            uses = {}
        elif keeps:
            uses = {number: use for number, use in uses.items() if use}
        chosen = {key: data[key] for key in (*MANNER, "reason")}
        chosen["states"] = {word: data[key] for key, word in self.words.items() if data[key]}
        return chosen | {"sheet": data.get("sheet", ""), "uses": uses, "keeps": keeps}
