"""The form of the rules builder, which makes a grammar from a pattern or from example names.

A pattern such as urn:bridge:{country}:{number} has parts, here "country" and "number". Each part
gets a small form of its own, from `builder_parts`, which asks what the part holds. Cleaning this
form reads the examples, then the pattern, then the parts. It also rewrites `data`, so that the page
comes back with everything tidied.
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
    """Once cleaned it has `nid`, `names` and `parts`, and a `design` if nothing is wrong."""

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
    chosen_nid = forms.CharField(required=False, widget=forms.HiddenInput)  # over the draft's
    shown_pattern = forms.CharField(required=False, widget=forms.HiddenInput)  # as the page had it
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    tab = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, nid: str, data: dict[str, Any], saved: Design | None = None) -> None:
        """`nid` is the draft's, if it has one. `saved` has the choices that `data` lacks."""
        super().__init__({"syntax": "keep", "tab": uuid.uuid4()} | data)
        self.data: dict[str, Any]
        self.nid = nid
        self.saved = saved
        self.names: list[str] = []
        self.parts: list[PartForm] = []
        self.design: Design | None = None
        self.notes: list[str] = []
        self.has_new_parts = False
        self.nids_in_conflict: list[str] = []
        self._is_proposal = False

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
        """Return the name of the part, with the field, for each choice that has an error."""
        return [(part["name"].value(), each) for part in self.parts for each in part if each.errors]

    def clean(self) -> dict[str, Any]:
        if "examples" in self.cleaned_data:
            try:
                self._read_examples()
            except DesignError as error:
                self.add_error("examples", str(error))
        try:
            outline = self._outline() if "pattern" in self.cleaned_data else None
        except DesignError as error:
            self.add_error("pattern", str(error))
            outline = None
        if outline is None:
            # The choices wait for the pattern to be mended.
            earlier = enumerate(sent_choices(self.data).items())
            self.parts = [self.part_form(Part(name), n, typed) for n, (name, typed) in earlier]
        else:
            self._read_parts(outline)
        return self.cleaned_data

    def _read_examples(self) -> None:
        typed = self.cleaned_data["examples"]
        nid, self.names = builder.read_names(typed)
        if set(self.names) != {line.strip() for line in typed.split("\n")} - {""}:
            self.data["examples"] = "\n".join(self.names)
            self.notes.append("Your examples are now one a line, without brackets or quotes.")
        self._take_nid(nid)

    def _take_nid(self, nid: str) -> None:
        """Adopt the NID that an example or the pattern starts with, or refuse a conflicting one."""
        if nid and self.nid and nid != self.nid.lower():
            self.nids_in_conflict = [self.nid, "urn-N" if nid == "urn-n" else nid]
            raise DesignError(
                f"This starts with “urn:{nid}:”, but your names start with “urn:{self.nid}:”. "
                "Change one of them, or use a button below the pattern."
            )
        self.nid = self.nid or ("urn-N" if nid == "urn-n" else nid)

    def _outline(self) -> Design | None:
        """Return the design that the pattern gives or the examples suggest, with guesses in it."""
        pattern = self.cleaned_data["pattern"]
        action = self.data.get("action")
        if action == "propose" or not pattern:
            if self.names:
                return self._proposal(pattern)
            if action and "examples" not in self.errors:
                advice = "" if action == "propose" else ", or type a pattern below"
                self.add_error("examples", f"Give some example names{advice}.")
            return None
        nid, design = builder.read_pattern(pattern)
        self._take_nid(nid)
        return self.saved or builder.guess_contents(design, self.names)

    def _proposal(self, earlier: str) -> Design:
        design = builder.propose(self.names)
        note = "This pattern is proposed from your examples. You can rename its parts."
        if earlier not in ("", builder.write_pattern(design, self.nid)):
            note += f" Yours was {earlier}"
        self.notes.append(note)
        self._is_proposal = True
        return design

    def _kept_choices(self, design: Design) -> dict[str, Choices]:
        """Return the choices that were sent and still hold, by the part that they belong to."""
        sent = sent_choices(self.data)
        names = [part.name for part in design.parts]
        # For each part, the name under which its choices were sent.
        earlier = {name: name for name in names if name in sent} | renamings([*sent], names)
        kept = {}
        for part in design.parts:
            old = earlier.get(part.name)
            if old is None:
                self.has_new_parts = True
            elif self._still_holds(sent[old], part.name):
                kept[part.name] = sent[old]
                if old != part.name:
                    self.notes.append(f"The part “{part.name}” has what you chose for “{old}”.")
            else:
                guess = choices_of(part, is_guess=True)
                if not are_alike(guess, sent[old]):
                    self.has_new_parts = True
                ticks = {key: sent[old][key] for key in ("optional", "was_optional")}
                kept[part.name] = guess if self._is_proposal else guess | ticks
        carried = {choices.get("name") for choices in kept.values()}
        for name, choices in sent.items():
            if name not in carried and (text := typed_text(choices)):
                self.notes.append(f"The part “{name}” is gone. You had typed this for it: {text}")
        return kept

    def _still_holds(self, choices: Choices, name: str) -> bool:
        """Return whether a part takes these choices. A guess lasts only as long as its pattern."""
        if self._is_proposal:
            return bool(typed_text(choices)) or (name == choices["name"] and is_chosen(choices))
        is_same_pattern = self.cleaned_data["pattern"] == self.cleaned_data.get("shown_pattern")
        return is_same_pattern or is_chosen(choices)

    def _read_parts(self, design: Design) -> None:
        """Make and clean a form for each part, and set `design` if nothing is wrong."""
        kept = self._kept_choices(design)
        self.parts = []
        for index, part in enumerate(design.parts):
            choices = kept.get(part.name) or choices_of(part, is_guess=not self.saved)
            self.parts.append(self.part_form(part, index, choices))
        if not self.nid:
            self.add_error("pattern", "Start it with “urn:”, the NID that you want, and a colon.")
        for form in self.parts:
            form.full_clean()
        design = self._with_ticks(replace(design, parts=tuple(form.part for form in self.parts)))
        self.data["pattern"] = self.data["shown_pattern"] = builder.write_pattern(design, self.nid)
        faults = list(design.faults())
        if not faults and not any(form.errors for form in self.parts):
            faults = list(builder.confusions(design))
        for index, field, message in faults:
            if not self.parts[index].errors:
                self.parts[index].add_error(field, message)
        if not self.errors and not any(form.errors for form in self.parts):
            self.design = design

    def _with_ticks(self, design: Design) -> Design:
        """Add or remove the brackets of each part whose tick was changed. The rest follow them."""
        for wanted, change in ((False, Design.with_required), (True, Design.with_optional)):
            for index, form in enumerate(self.parts):
                if form.tick() is wanted:
                    design = change(design, index)
        for index, form in enumerate(self.parts):
            form.show_optional(bool(design.groups_around(index)))
        return design
