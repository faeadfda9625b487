"""The small form that the rules builder shows for each part of a pattern.

The pattern urn:bridge:{country}:{number} has the parts "country" and "number". A part's "choices"
are the values of its form, such as that it holds digits and has a length of 4. The builder first
guesses them, and the person can then change them. The functions here tell a guess from a person's
choice, and match parts up after the pattern is edited.
"""

from dataclasses import replace
from difflib import SequenceMatcher, get_close_matches
from typing import Any

from django import forms

from namespaces.presenting.forms import ProseField
from urnkit.grammar import builder
from urnkit.grammar.builder import CONTENTS, LEADING_ZEROS, SCHEMES, DesignError, Part

# The data of one PartForm, by field name. For example, in part:
# {"name": "number", "holds": "digits", "length": "4", "values": "", "optional": "on", …}
Choices = dict[str, Any]
# Two names must be this similar to count as one renamed part. “kinds” and “kind” are, but “number”
# and “name” are not.
_LEAST_LIKENESS = 0.75


class ContentSelect(forms.Select):
    """The menu of what a part holds. An option lists the fields it needs. CSS hides the rest."""

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["data-asks"] = " ".join(CONTENTS[value].asks)
        return option


class PartForm(forms.Form):
    name = forms.CharField(widget=forms.HiddenInput)
    holds = forms.ChoiceField(
        choices=[(key, each.label) for key, each in CONTENTS.items()], widget=ContentSelect
    )
    length = ProseField(rows=1, help_text="Such as 4, or 2 to 8. Empty for any.")
    values = ProseField(rows=2, help_text="With commas between them, or one a line.")
    scheme = forms.ChoiceField(
        choices=[(key, each.label) for key, each in SCHEMES.items()], label="Kind of check digit"
    )
    zeros = forms.ChoiceField(choices=LEADING_ZEROS.items(), required=False, label="Leading zeros")
    optional = forms.BooleanField(required=False, label="It can be left out")
    case_counts = forms.BooleanField(required=False, label="Upper and lower case differ")

    # These record what the page showed, so that the next POST can tell what the person changed.
    # `was_optional` is whether `optional` was ticked. `guess` is the `_summary` of the choices if
    # the builder guessed them, and otherwise empty.
    was_optional = forms.BooleanField(required=False, widget=forms.HiddenInput)
    guess = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, part: Part, index: int, choices: Choices) -> None:
        values = choices | {"name": part.name}
        prefix = f"part{index}"
        super().__init__({f"{prefix}-{key}": each for key, each in values.items()}, prefix=prefix)
        self.data: Choices
        self.part = part

    def clean(self) -> dict[str, Any]:
        """Copy the choices to `part`. A length or a list is read only if the content takes one."""
        if self.errors:
            return self.cleaned_data
        chosen = {key: self.cleaned_data[key] for key in ("holds", "scheme", "case_counts")}
        chosen["zeros"] = self.cleaned_data["zeros"] or self.part.zeros
        asks = CONTENTS[chosen["holds"]].asks  # the fields that this kind of content needs
        if "length" in asks:
            try:
                chosen["least"], chosen["most"] = builder.read_length(self.cleaned_data["length"])
            except DesignError as error:
                self.add_error("length", str(error))
        if "values" in asks and not self.errors:
            try:
                chosen["values"] = builder.read_values(self.cleaned_data["values"])
            except DesignError as error:
                self.add_error("values", str(error))
        self.part = replace(self.part, **chosen)
        return self.cleaned_data

    def was_just_ticked(self) -> bool:
        """Return whether the person has ticked “It can be left out” since the page was shown."""
        return bool(self.cleaned_data["optional"] and not self.cleaned_data["was_optional"])

    def was_just_unticked(self) -> bool:
        return bool(self.cleaned_data["was_optional"] and not self.cleaned_data["optional"])

    def show_optional(self, is_optional: bool) -> None:
        for key in ("optional", "was_optional"):
            self.data[self.add_prefix(key)] = "on" if is_optional else ""


def choices_of(part: Part, *, is_guess: bool) -> Choices:
    """Return a part as form data. A guess includes its summary, by which an edit is noticed."""
    choices = {
        "holds": part.holds,
        "length": builder.write_length(part.least, part.most),
        "values": ", ".join(part.values),
        "scheme": part.scheme,
        "zeros": part.zeros,
        "case_counts": part.case_counts,
    }
    return choices | {"guess": _summary(choices) if is_guess else ""}


def is_chosen(choices: Choices) -> bool:
    """Return whether these are a person's choices, and not just the builder's guess."""
    differs_from_guess = choices["guess"] != _summary(choices)
    has_list = bool(choices["values"])  # The summary leaves the list out.
    return differs_from_guess or has_list


def are_alike(one: Choices, other: Choices) -> bool:
    return _summary(one) == _summary(other)


def typed_text(choices: Choices) -> str:
    """Return the list or the length that a person typed, if they did."""
    return str(choices["values"] or choices["length"]) if is_chosen(choices) else ""


def _summary(choices: Choices) -> str:
    """Return the main choices as one string to compare, such as "digits 4 luhn count True"."""
    # The checkbox's value may be "on", "False" or a bool, so turn it into a bool first.
    is_case_sensitive = forms.BooleanField().to_python(choices["case_counts"])
    return "{holds} {length} {scheme} {zeros} ".format(**choices) + str(is_case_sensitive)


def sent_choices(data: dict[str, Any]) -> dict[str, Choices]:
    """Return the choices that the page sent, by the name of their part."""
    rows = (
        {key: data.get(f"part{n}-{key}", "") for key in PartForm.base_fields}
        for n in range(builder.MOST_PARTS)
    )
    return {row["name"]: row for row in rows if row["name"]}


def renamings(old: list[str], new: list[str]) -> dict[str, str]:
    """Work out which parts were renamed, and return {new name: old name}.

    For example, ["country", "id"] and ["country", "number"] give {"number": "id"}.
    """
    found: dict[str, str] = {}
    # Each opcode pairs a stretch of the old list with the stretch of the new list in its place.
    for _, start, end, new_start, new_end in SequenceMatcher(None, old, new).get_opcodes():
        gone = [name for name in old[start:end] if name not in new]
        added = [name for name in new[new_start:new_end] if name not in old]
        if len(gone) == len(added):
            found |= zip(added, gone, strict=True)
            continue
        # A part was split, joined, added or dropped, so pair up only the names that are similar.
        for name in gone:
            if alike := get_close_matches(name, added, 1, _LEAST_LIKENESS):
                found[alike[0]] = name
                added.remove(alike[0])
    return found
