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

from .builder_parts import (
    Choices,
    PartForm,
    are_alike,
    choices_of,
    is_chosen,
    renamings,
    sent_choices,
    typed_text,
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

    def __init__(self, nid: str, data: dict[str, Any], saved: Design | None = None) -> None:
        """`nid` is the draft's NID, or "".

        Only `reopened` passes `saved`: the design of existing rules, which is shown in place of a
        guess. When that page is posted, the same design arrives as choices in `data`.
        """
        super().__init__({"syntax": "keep", "tab": uuid.uuid4()} | data)
        self.data: dict[str, Any]
        self.nid = nid
        self.saved = saved
        self.example_urns: list[str] = []
        self.parts: list[PartForm] = []
        self.design: Design | None = None
        self.notes: list[str] = []  # messages that tell the person what was changed for them
        self.has_new_parts = False  # whether some part has a guess that they have not seen yet
        self.nids_in_conflict: list[str] = []  # Two NIDs that disagree. Each gets a button.
        self._is_proposal = False  # whether the pattern was just made from the examples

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

        The design is read from the pattern. If there is no pattern, or the person pressed the
        button that proposes one, the design is made from the examples instead.
        """
        pattern = self.cleaned_data["pattern"]
        action = self.data.get("action")  # the button that was pressed, or None on a first visit
        if action == "propose" or not pattern:
            if self.example_urns:
                return self._proposal(pattern)
            if action and "examples" not in self.errors:
                advice = "" if action == "propose" else ", or type a pattern below"
                self.add_error("examples", f"Give some example names{advice}.")
            return None
        nid, design = builder.read_pattern(pattern)
        self._take_nid(nid)
        return self.saved or builder.guess_contents(design, self.example_urns)

    def _proposal(self, earlier: str) -> Design:
        """Return a design made from the examples. `earlier` is the pattern that it replaces."""
        design = builder.propose(self.example_urns)
        note = "This pattern is proposed from your examples. You can rename its parts."
        if earlier not in ("", builder.write_pattern(design, self.nid)):
            note += f" Yours was {earlier}"
        self.notes.append(note)
        self._is_proposal = True
        return design

    def _carry_over_choices(self, design: Design) -> dict[str, Choices]:
        """Return the choices to show for each part that the page already had, by the part's name.

        Such a part gets the choices that the page sent, or a new guess if those are outdated. This
        also sets `has_new_parts`, and adds a note for each part that was renamed or dropped.
        """
        sent = sent_choices(self.data)
        part_names = [part.name for part in design.parts]
        # Map each part's name to the name under which the page sent its choices.
        sent_as = {name: name for name in part_names if name in sent}
        sent_as |= renamings([*sent], part_names)
        to_show = {}
        for part in design.parts:
            old_name = sent_as.get(part.name)
            if old_name is None:
                self.has_new_parts = True
            elif self._still_apply(sent[old_name], part.name):
                to_show[part.name] = sent[old_name]
                if old_name != part.name:
                    note = f"The part “{part.name}” has what you chose for “{old_name}”."
                    self.notes.append(note)
            else:
                guess = choices_of(part, is_guess=True)
                if not are_alike(guess, sent[old_name]):
                    self.has_new_parts = True
                # Unless the whole pattern is a new proposal, keep the box “It can be left out” as
                # it was sent (`optional`) and as it was shown (`was_optional`).
                ticks = {key: sent[old_name][key] for key in ("optional", "was_optional")}
                to_show[part.name] = guess if self._is_proposal else guess | ticks
        # Sent choices still have their old "name", and a guess has none.
        carried_over = {choices.get("name") for choices in to_show.values()}
        for name, choices in sent.items():
            if name not in carried_over and (text := typed_text(choices)):
                self.notes.append(f"The part “{name}” is gone. You had typed this for it: {text}")
        return to_show

    def _still_apply(self, choices: Choices, part_name: str) -> bool:
        """Return whether the choices that the page sent still apply to the part with this name."""
        if not self._is_proposal:
            # A person's own choices always apply, but a guess only while the pattern is unchanged.
            is_same_pattern = self.cleaned_data["pattern"] == self.cleaned_data.get("shown_pattern")
            return is_same_pattern or is_chosen(choices)
        # A new proposal starts afresh, but must not lose a list or a length that the person typed.
        if typed_text(choices):
            return True
        # Their other choices apply only if the proposal has a part of the same name.
        return part_name == choices["name"] and is_chosen(choices)

    def _read_parts(self, design: Design) -> None:
        """Make and clean a form for each part, and set `design` if nothing is wrong."""
        carried_over = self._carry_over_choices(design)
        self.parts = []
        for index, part in enumerate(design.parts):
            choices = carried_over.get(part.name) or choices_of(part, is_guess=not self.saved)
            self.parts.append(self.part_form(part, index, choices))
        if not self.nid:
            self.add_error("pattern", "Start it with “urn:”, the NID that you want, and a colon.")
        for form in self.parts:
            form.full_clean()
        design = self._with_ticks(replace(design, parts=tuple(form.part for form in self.parts)))
        self.data["pattern"] = self.data["shown_pattern"] = builder.write_pattern(design, self.nid)
        faults = list(builder.faults_of(design))
        if not faults and not any(form.errors for form in self.parts):
            # Last, look for an optional part that could be mistaken for another part.
            faults = list(builder.confusions(design))
        for index, field, message in faults:
            if not self.parts[index].errors:
                self.parts[index].add_error(field, message)
        if not self.errors and not any(form.errors for form in self.parts):
            self.design = design

    def _with_ticks(self, design: Design) -> Design:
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
