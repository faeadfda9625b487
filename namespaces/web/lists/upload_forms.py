"""The forms that take a file of names, and that say how to read it."""

from collections.abc import Sequence
from typing import Any

from django import forms

from namespaces.lists.files.cells import FORMATS
from namespaces.lists.files.layout import OWN, STATE_WORDS
from namespaces.lists.uploads import ALLOW_DOUBTFUL, UNCHOSEN
from namespaces.models import Column, Upload
from namespaces.models.name_fields import TABULAR
from namespaces.presenting.forms import Form, line
from urnkit.urn import limits

USES = [("", "Leave it out"), ("urn", "The name (URN)")]
USES += [(each.heading, "Address" if each.key == "urls" else each.label) for each in TABULAR]
PROPOSED = {"urn": "the name", "url": "the address", "title": "the title", "state": "the state"}
STATES = [("", "Nothing: its rows are bad"), *((each, each.capitalize()) for each in STATE_WORDS)]
MANNER = ("update", "only_update", "erases", "allow_doubtful")


class MannerForm(Form):
    update = forms.BooleanField(required=False, label="Update names that are already recorded")
    only_update = forms.BooleanField(required=False, label="Only update, and create no name")
    erases = forms.BooleanField(
        required=False, label="In an update, a blank cell erases the old value"
    )


class UploadForm(MannerForm):
    file = forms.FileField(
        help_text=(
            f"{FORMATS}, up to {limits.NAME_FILE_BYTES >> 20} MB, with any headings. "
            "You see what it would do before anything is written."
        )
    )
    field_order = ["file"]


class PreviewForm(MannerForm):
    """It starts with the choices by which the report was made."""

    allow_doubtful = forms.BooleanField(
        required=False,
        label=ALLOW_DOUBTFUL,
        help_text="Such as one with its prefix twice, or with a full stop at its end.",
    )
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
        self.chosen = UNCHOSEN | upload.choices
        chosen = {key: self.chosen[key] for key in (*MANNER, "reason")}
        self.initial = {**chosen, **self.initial}
        if (sheets := report.get("sheets", []))[1:]:
            field = forms.ChoiceField(choices=[(each, each) for each in sheets], required=False)
            self.fields["sheet"], self.initial["sheet"] = field, report["sheet"]
        declared = {OWN + each.label: f"The column “{each}”" for each in columns}
        self.columns = {each["number"]: each for each in report.get("columns", [])}
        for number, column in self.columns.items():
            new = {column["own"]: f"A new column, “{column['own'].removeprefix(OWN)}”"}
            samples = " · ".join(column["samples"]) or "Its first rows are empty."
            self.initial[key := f"use{number}"] = column["use"]
            self.fields[key] = forms.ChoiceField(
                choices=[*USES, *(new | declared).items()],
                label=column["heading"],
                help_text=samples,
                required=False,
            )
            if column.get("has_state_words"):
                self.initial[key := f"not_state{number}"] = (
                    f"#{number}" in self.chosen["not_states"]
                )
                label = f"“{column['heading']}” does not say whether a name may be published"
                self.fields[key] = forms.BooleanField(label=label, required=False)
        self.words = {f"state{n}": each for n, each in enumerate(report.get("state_words", []))}
        for key, word in self.words.items():
            self.initial[key] = self.chosen["states"].get(word, "")
            label = f"The state “{word}” means"
            self.fields[key] = forms.ChoiceField(choices=STATES, label=label, required=False)

    def uses(self) -> list[forms.BoundField]:
        return [self[f"use{each}"] for each in self.columns]

    def meanings(self) -> list[forms.BoundField]:
        return [self[key] for key in self.words]

    def not_states(self) -> list[forms.BoundField]:
        return [self[key] for key in self.fields if key.startswith("not_state")]

    def proposals(self) -> list[tuple[str, str]]:
        """Return the heading and the likely use of each column that has one."""
        proposed = (each for each in self.columns.values() if each.get("proposed"))
        return [(each["heading"], PROPOSED[each["proposed"]]) for each in proposed]

    @property
    def is_changed(self) -> bool:
        return bool(set(self.changed_data) - {"reason"})

    def choices(self, *, keeps: bool, as_proposed: bool) -> dict[str, Any]:
        """Return them for another check. With `keeps`, no column that shows is left out."""
        data = self.cleaned_data
        chosen = {key: data[key] for key in (*MANNER, "reason")}
        chosen["states"] = {word: data[key] for key, word in self.words.items() if data[key]}
        chosen |= {"sheet": data.get("sheet", ""), "keeps": keeps, "uses": {}}
        if "sheet" in self.changed_data:  # Its columns are others.
            return chosen
        chosen["not_states"] = [f"#{each}" for each in self.columns if data.get(f"not_state{each}")]
        return chosen | {"uses": self._chosen_uses(keeps, as_proposed)}

    def _chosen_uses(self, keeps: bool, as_proposed: bool) -> dict[str, str]:
        """Return only the uses that the person has chosen, as the command's options would.

        A list that they have not touched says nothing, and so settles no doubt about its column.
        """
        uses = {}
        for number, column in self.columns.items():
            use = self.cleaned_data[f"use{number}"]
            is_touched = f"use{number}" in self.changed_data
            is_dismissed = self.cleaned_data.get(f"not_state{number}")
            was_kept = self.chosen["keeps"] and use.startswith(OWN) and not column.get("is_hidden")
            if as_proposed and column.get("proposed") and not (is_touched or is_dismissed):
                uses[number] = column["proposed"]
            elif keeps and not use and not column.get("is_hidden"):
                continue
            elif is_touched or was_kept or number in self.chosen["uses"]:
                uses[number] = use
        return uses
