"""The form of the rules builder, which makes a grammar from a pattern or from example names.

A pattern such as urn:bridge:{country}:{number} has parts, here "country" and "number". Each part
gets a small form of its own, from `builder_parts`, which asks what the part holds. Cleaning this
form reads the examples, then the pattern, then the parts. It also rewrites `data`, so that the page
comes back with everything tidied.

A `Design` is a pattern together with what each part holds. A part's `Choices` are the values of its
small form, such as {"name": "number", "holds": "digits", "length": "4", …}. The builder guesses
them from the examples, and the person can then change them. When the pattern is edited, the
person's own choices are kept, and the guesses are made afresh.
"""

import uuid
from dataclasses import replace
from typing import Any

from django import forms

from namespaces.presenting.forms import ProseField
from urnkit.grammar import Rules, builder
from urnkit.grammar.builder import Design, DesignError, Part
from urnkit.urn import limits
from urnkit.urn.typed import nids_in, with_nid

from .builder_carry_over import CarriedChoices
from .builder_parts import (
    PartForm,
    choices_of,
    sent_choices,
)

SYNTAX_CHOICES = [
    ("keep", "Keep my text as it is"),
    ("add", "Add the new text below mine"),
    ("replace", "Replace mine with the new text"),
]


class BuilderForm(forms.Form):
    """Once cleaned it has `nid`, `example_urns` and `parts`, and a `design` if nothing is wrong."""

    part_form = PartForm

    examples = ProseField(
        rows=3,
        label="Example names",
        help_text="A few that differ, one a line, such as urn:bridge:NL:4071",
    )
    pattern = ProseField(
        limits.URN_LENGTH,
        rows=1,
        help_text=(
            "Name each part that varies in braces, and put square brackets around what can be "
            "left out, as in urn:bridge:{country}:{number}[:v{edition}]"
        ),
    )
    replace_abnf = forms.BooleanField(required=False, label="Replace my ABNF with the new rules")
    syntax = forms.ChoiceField(
        choices=SYNTAX_CHOICES,
        required=False,
        widget=forms.RadioSelect,
        label="Your draft already has text under Syntax",
    )
    # A NID that the person chose on this page, in place of the draft's.
    chosen_nid = forms.CharField(required=False, widget=forms.HiddenInput)
    # The pattern as the page showed it. If `pattern` differs, the person has edited it.
    shown_pattern = forms.CharField(required=False, widget=forms.HiddenInput)
    # The draft's count of saves, and a random id for this page. They reveal a save from elsewhere.
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    tab = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(
        self, nid: str, data: dict[str, Any], existing_design: Design | None = None
    ) -> None:
        """`nid` is the draft's NID, or "".

        Only `reopened` passes `existing_design`. That is the design of the draft's rules, which is
        shown in place of a guess. When that page is posted, the design arrives as choices in
        `data`.
        """
        super().__init__({"syntax": "keep", "tab": uuid.uuid4()} | data)
        self.data: dict[str, Any]
        self.nid = nid
        self.existing_design = existing_design
        self.example_urns: list[str] = []
        self.parts: list[PartForm] = []
        self.design: Design | None = None
        self.notes: list[str] = []  # messages that tell the person what was changed for them
        self.has_new_parts = False  # whether some part has a guess that they have not seen yet
        self.nids_in_conflict: list[str] = []  # Two NIDs that disagree. Each gets a button.

    def move_to(self, nid: str) -> None:
        """Give the examples and the pattern this NID, in place of any other."""
        for key in ("examples", "pattern", "shown_pattern"):
            text = self.data.get(key, "")
            for other in nids_in(text) - {nid.lower()}:
                self.data[key] = text = with_nid(text, other, nid)
                self.notes = [f"The examples and the pattern now start with “urn:{nid}:”."]

    @classmethod
    def reopened(cls, nid: str, rules: Rules, edition: int) -> "BuilderForm":
        """Return the form for a draft's rules as they stand."""
        design = builder.read_back(rules)
        # If the builder did not write the rules, someone may have typed a pattern in place of ABNF.
        pattern = builder.write_pattern(design, nid) if design else builder.pattern_in(rules.abnf)
        data = {
            "pattern": pattern,
            "examples": "\n".join(builder.own_examples(rules)),
            "edition": edition,
        }
        form = cls(nid, data, design)
        if nid:
            form.move_to(nid)
        return form

    def faulty_parts(self) -> list[tuple[str, Any]]:
        """Return (part's name, form field) for each field of a part that has an error."""
        return [(part["name"].value(), each) for part in self.parts for each in part if each.errors]

    def clean(self) -> dict[str, Any]:
        if "examples" in self.cleaned_data:
            try:
                self._read_examples()
            except DesignError as error:
                self.add_error("examples", str(error))
        try:
            first_design = self._first_design() if "pattern" in self.cleaned_data else None
        except DesignError as error:
            self.add_error("pattern", str(error))
            first_design = None
        if first_design is None:
            # There is no usable pattern. Show the parts as they were sent, so that none is lost.
            self.parts = [
                self.part_form(Part(name), index, choices)
                for index, (name, choices) in enumerate(sent_choices(self.data).items())
            ]
        else:
            self._read_parts(first_design)
        return self.cleaned_data

    def _read_examples(self) -> None:
        typed = self.cleaned_data["examples"]
        nid, self.example_urns = builder.read_names(typed)
        typed_lines = {line.strip() for line in typed.split("\n")} - {""}
        if set(self.example_urns) != typed_lines:
            self.data["examples"] = "\n".join(self.example_urns)
            self.notes.append("Your examples are now one a line, without brackets or quotes.")
        self._take_nid(nid)

    def _take_nid(self, nid: str) -> None:
        """Adopt the NID that an example or the pattern starts with, or refuse a conflicting one."""
        # `nid` is in lower case, but the placeholder for an informal namespace is spelt "urn-N".
        spelt = "urn-N" if nid == "urn-n" else nid
        if nid and self.nid and nid != self.nid.lower():
            self.nids_in_conflict = [self.nid, spelt]
            raise DesignError(
                f"This starts with “urn:{nid}:”, but your names start with “urn:{self.nid}:”. "
                "Change one of them, or use a button below the pattern."
            )
        self.nid = self.nid or spelt

    def _first_design(self) -> Design | None:
        """Return a first design, before the person's choices are applied, or None.

        The design is read from the pattern, or else proposed from the examples.
        """
        pattern = self.cleaned_data["pattern"]
        action = self.data.get("action")  # the button that was pressed, or None on a first visit
        if self._wants_proposal():
            if self.example_urns:
                return self._propose(pattern)
            if action and "examples" not in self.errors:
                advice = "" if action == "propose" else ", or type a pattern below"
                self.add_error("examples", f"Give some example names{advice}.")
            return None
        nid, design = builder.read_pattern(pattern)
        self._take_nid(nid)
        return self.existing_design or builder.guess_contents(design, self.example_urns)

    def _wants_proposal(self) -> bool:
        """Return whether there is no pattern, or the person pressed the button to propose one."""
        return self.data.get("action") == "propose" or not self.cleaned_data["pattern"]

    def _propose(self, earlier: str) -> Design:
        """Return a design made from the examples. `earlier` is the pattern that it replaces."""
        design = builder.propose(self.example_urns)
        note = "This pattern is proposed from your examples. You can rename its parts."
        if earlier not in ("", builder.write_pattern(design, self.nid)):
            note += f" Yours was {earlier}"
        self.notes.append(note)
        return design

    def _read_parts(self, design: Design) -> None:
        """Make and clean a form for each part, and apply its choices to the design."""
        carried = CarriedChoices(
            design.parts,
            sent_choices(self.data),
            is_proposal=self._wants_proposal(),
            is_same_pattern=self.cleaned_data["pattern"] == self.cleaned_data.get("shown_pattern"),
        )
        self.has_new_parts = carried.has_new_parts
        self.notes += carried.notes
        self.parts = []
        for index, part in enumerate(design.parts):
            choices = carried.by_part.get(part.name)
            if not choices:
                choices = choices_of(part, is_guess=not self.existing_design)
            self.parts.append(self.part_form(part, index, choices))
        if not self.nid:
            self.add_error("pattern", "Start it with “urn:”, the NID that you want, and a colon.")
        for form in self.parts:
            form.full_clean()
        # Cleaning has copied each form's choices to its `part`.
        design = replace(design, parts=tuple(form.part for form in self.parts))
        design = self._with_optional_parts(design)
        self.data["pattern"] = self.data["shown_pattern"] = builder.write_pattern(design, self.nid)
        self._set_design_if_sound(design)

    def _with_optional_parts(self, design: Design) -> Design:
        """Apply changes in the “It can be left out” boxes to the pattern's square brackets.

        Several parts can share one pair of brackets, so every box is then set from the result.
        """
        for index, form in enumerate(self.parts):
            if form.was_just_unticked():
                design = builder.with_required(design, index)
        for index, form in enumerate(self.parts):
            if form.was_just_ticked():
                design = builder.with_optional(design, index)
        for index, form in enumerate(self.parts):
            is_in_brackets = bool(design.groups_around(index))
            form.show_optional(is_in_brackets)
        return design

    def _set_design_if_sound(self, design: Design) -> None:
        """Show the design's faults on the parts' forms, or set `design` if nothing is wrong."""
        faults = list(builder.faults_of(design))
        if not faults and not any(form.errors for form in self.parts):
            # Last, look for an optional part that could be mistaken for another part.
            faults = list(builder.confusions(design))
        for index, field, message in faults:
            if not self.parts[index].errors:
                self.parts[index].add_error(field, message)
        if not self.errors and not any(form.errors for form in self.parts):
            self.design = design
