"""The form that takes a file of names, and the form on its preview that says how to read it.

A column's "use" is the field that it is read into, such as the URN or the title. A use that starts
with OWN stands for an extra column that the branch defines for itself. An empty use leaves the
column out.

A name's state is assigned, reserved or withdrawn. A file may have its own words for those, such as
"aktiv", and the form asks what they mean. If such words appear in a column that is not used as the
state, names might be published by mistake. So the person must either use that column as the state,
or tick its box "not a state".

The preview's form is built from `upload.report`, which the last check of the file stored. So its
fields differ from file to file. The report describes each of the file's columns like this:

    {"number": "3", "heading": "Shelf",
     "use": "",                  its use in this preview
     "own": "own:Shelf",         the use that would make it one of the branch's own columns
     "proposed": "",             a use that the check finds likely, such as "title"
     "is_hidden": False,         whether the spreadsheet hides it
     "has_state_words": False}   whether it gets the box "not a state"
"""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone

from namespaces.lists.files.cells import FORMATS
from namespaces.lists.files.file_column import OWN
from namespaces.lists.files.likely_uses import STATE_WORDS
from namespaces.lists.upload_check import ALLOW_DOUBTFUL
from namespaces.lists.uploads import UNCHOSEN
from namespaces.models import Column, Upload
from namespaces.models.name_fields import TABULAR
from namespaces.names.writing.doubts import DOUBTS
from namespaces.presenting.forms import Form, line
from urnkit.urn import limits

USES = [("", "Leave it out"), ("urn", "Name (URN)")]
USES += [(each.heading, "Address (URL)" if each.key == "urls" else each.label) for each in TABULAR]
# The check may propose a use for a column. The page describes each proposal in these words.
PROPOSED = {"urn": "the name", "url": "the address", "title": "the title", "state": "the state"}
STATES = [("", "Choose a state"), *((each, each.capitalize()) for each in STATE_WORDS)]
WRITE_OPTIONS = ("update", "only_update", "erases", "allow_doubtful")
REASONS = ("reason", "withdrawal_reason")


class WriteOptionsForm(Form):
    update = forms.BooleanField(required=False, label="Update names that are already recorded")
    only_update = forms.BooleanField(required=False, label="Only update, and add no names")
    erases = forms.BooleanField(
        required=False, label="In an update, a blank cell erases the old value"
    )


class UploadForm(WriteOptionsForm):
    file = forms.FileField(
        help_text=(
            f"{FORMATS}, up to {limits.NAME_FILE_BYTES // 2**20} MB, with any headings. "
            "You will see a preview before anything is published."
        )
    )
    field_order = ["file"]


class PreviewForm(WriteOptionsForm):
    """The form on the preview page. Its initial values are the choices that made this preview.

    The methods from `table` to `next_step` supply the page's template. Once the form is posted,
    `next_choices` says how to read the file for the next preview.
    """

    allow_doubtful = forms.BooleanField(
        required=False,
        label=ALLOW_DOUBTFUL,
        help_text="Such as a name with its prefix twice, or with a full stop at its end.",
    )
    reason = line(
        "Reason",
        "Why you load this file. Everyone can read this in the history of each of its names.",
        limits.NAME_TEXT_LENGTH,
    )
    withdrawal_reason = line(
        "Reason for withdrawal",
        "Everyone can read this on the page of each withdrawn name that has no reason of its own.",
        limits.NAME_TEXT_LENGTH,
    )

    def __init__(
        self, upload: Upload, branch_columns: Sequence[Column], *args: Any, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        report = upload.report
        self.upload = upload
        # The reasons for which the check refused rows, such as "exists" or "reason-missing".
        self.bad_codes = {problem["code"] for problem in report.get("bad", [])}
        self.earlier = UNCHOSEN | upload.choices  # the earlier choices, on top of the defaults
        self.initial = {key: self.earlier[key] for key in (*WRITE_OPTIONS, *REASONS)}
        self.file_columns = {column["number"]: column for column in report.get("columns", [])}
        # The file's own words for states, each under the name of the field that asks about it.
        self.state_words = {
            f"state{n}": word for n, word in enumerate(report.get("state_words", []))
        }
        self._add_sheet_field()
        self._add_column_fields(branch_columns)
        self._add_state_fields()
        # The form is refused as outdated if anything in `stored` changes after the page is shown.
        # That includes the time of the check, because the same choices can give a different
        # preview once the recorded names have changed.
        self.stored = {key: self.initial[key] for key in self.fields}
        if upload.checked:
            time = timezone.localtime(upload.checked).time().isoformat("milliseconds")
            self.stored |= {"the time of the preview": time}
        self.mark_stored_fields()

    def _add_sheet_field(self) -> None:
        sheets = self.upload.report.get("sheets", [])
        if len(sheets) > 1:
            choices = [(sheet, sheet) for sheet in sheets]
            self.fields["sheet"] = forms.ChoiceField(choices=choices, required=False)
            self.initial["sheet"] = self.upload.report["sheet"]

    def _add_column_fields(self, branch_columns: Sequence[Column]) -> None:
        """Ask for the use of each column of the file."""
        declared = {OWN + column.label: column.label for column in branch_columns}
        for number, column in self.file_columns.items():
            own_uses = {column["own"]: "New column"} | declared
            key = f"use{number}"
            self.initial[key] = column["use"]
            self.fields[key] = forms.ChoiceField(
                choices=[*USES, *own_uses.items()], label=column["heading"], required=False
            )
            if column.get("has_state_words"):
                key = f"not_state{number}"
                # In the stored choices, "#3" refers to column number 3.
                self.initial[key] = f"#{number}" in self.earlier["not_states"]
                label = f"“{column['heading']}” does not say whether a name may be published"
                self.fields[key] = forms.BooleanField(label=label, required=False)

    def _add_state_fields(self) -> None:
        """Ask what each of the file's own words for a state means."""
        for key, word in self.state_words.items():
            self.initial[key] = self.earlier["states"].get(word, "")
            label = f"The state “{word}” means"
            self.fields[key] = forms.ChoiceField(choices=STATES, label=label, required=False)

    def table(self) -> dict[str, Any]:
        """Return the file's first rows as a table, with the column of URNs first.

        Each column is headed by the drop-down list that chooses its use.
        """
        columns = sorted(self.file_columns.values(), key=lambda each: each["use"] != "urn")
        rows = [
            row | {"cells": [(each["use"], row["cells"].get(each["number"])) for each in columns]}
            for row in self.upload.report.get("rows", [])
        ]
        headings = [(each["use"], self[f"use{each['number']}"]) for each in columns]
        return {"headings": headings, "rows": rows}

    def left_out(self) -> list[str]:
        """Return the headings of the unused columns, which “Keep all columns” would add."""
        unused = [each for each in self.file_columns.values() if not each["use"]]
        return [each["heading"] for each in unused if not each.get("is_hidden")]

    def meanings(self) -> list[forms.BoundField]:
        """Return the fields that ask what the file's own words for states mean."""
        return [self[key] for key in self.state_words]

    def not_states(self) -> list[forms.BoundField]:
        """Return the checkboxes that confirm that a column is "not a state"."""
        return [self[key] for key in self.fields if key.startswith("not_state")]

    def proposals(self) -> list[tuple[str, str]]:
        """Return the heading and the likely use of each column that has one."""
        proposed = (each for each in self.file_columns.values() if each.get("proposed"))
        return [(each["heading"], PROPOSED[each["proposed"]]) for each in proposed]

    @property
    def is_changed(self) -> bool:
        """Whether the person has changed a choice, so that the preview may no longer be right."""
        changed = set(self.changed_data)
        # Typing a reason where there was none does not affect the preview. The exception is when
        # rows were refused because they withdraw a name without a reason.
        if not (self.initial["reason"] or self.needs_reason):
            changed.discard("reason")
        return bool(changed)

    @property
    def needs_reason(self) -> bool:
        return "reason-missing" in self.bad_codes

    @property
    def has_options(self) -> bool:
        """Whether the page should unfold WRITE_OPTIONS, because one is on or would fix a row."""
        is_on = any(self[key].value() for key in WRITE_OPTIONS)
        return is_on or bool(self.bad_codes & {"exists", *DOUBTS})

    @property
    def next_step(self) -> str:
        """What the person should do next, which decides the page's main button.

        They accept the proposed uses ("propose"), give a missing reason or meaning ("answer"), or
        load the file ("confirm"). If the load would change no name, they "update" the preview.
        """
        if self.proposals():
            return "propose"
        if self.needs_reason or not all(self.initial[key] for key in self.state_words):
            return "answer"
        return "confirm" if self.upload.report.get("changes") else "update"

    def next_choices(self, *, keeps_all: bool, as_proposed: bool) -> dict[str, Any]:
        """Return the choices with which to check the file again.

        With `as_proposed`, columns get their proposed uses. With `keeps_all`, each unused column
        becomes one of the branch's own, unless it is hidden in the spreadsheet.
        """
        data = self.cleaned_data
        choices = {key: data[key] for key in (*WRITE_OPTIONS, *REASONS)}
        choices["states"] = {word: data[key] for key, word in self.state_words.items() if data[key]}
        choices |= {"sheet": data.get("sheet", ""), "keeps": keeps_all, "uses": {}}
        if "sheet" in self.changed_data:  # The choices about columns do not fit another sheet.
            return choices
        choices["not_states"] = [
            f"#{each}" for each in self.file_columns if data.get(f"not_state{each}")
        ]
        return choices | {"uses": self._decided_uses(keeps_all, as_proposed)}

    def _decided_uses(self, keeps_all: bool, as_proposed: bool) -> dict[str, str]:
        """Return the use of each column for which the person has made a choice, now or earlier.

        A use that the site only guessed gets no entry. Otherwise the next check would take it for a
        decision, and stop asking about that column. For example, {"2": "title", "3": ""}
        reads column 2 as the title, ignores column 3, and lets the check decide on column 1.
        """
        uses = {}
        for number, column in self.file_columns.items():
            use = self.cleaned_data[f"use{number}"]
            is_touched = f"use{number}" in self.changed_data
            is_not_a_state = self.cleaned_data.get(f"not_state{number}")
            is_proposal_declined = is_touched or is_not_a_state
            # Whether “Keep all columns” made it one of the branch's own in the last check.
            was_kept = self.earlier["keeps"] and use.startswith(OWN) and not column.get("is_hidden")
            if as_proposed and column.get("proposed") and not is_proposal_declined:
                uses[number] = column["proposed"]
            elif keeps_all and not use and not column.get("is_hidden"):
                continue  # With no use given, the next check makes it one of the branch's own.
            elif is_touched or was_kept or number in self.earlier["uses"]:
                uses[number] = use
        return uses
