"""The rules builder's form: a pattern or examples, and the choices for each part."""

import uuid
from dataclasses import replace
from typing import Any

from django import forms

from namespaces.presenting.forms import ProseField
from urnkit.grammar import Rules, builder
from urnkit.grammar.builder import CONTENTS, SCHEMES, Design, DesignError, Part
from urnkit.urn import limits

SYNTAX_CHOICES = [
    ("keep", "Keep my text as it is"),
    ("add", "Add the new text below mine"),
    ("replace", "Replace mine with the new text"),
]


class ContentSelect(forms.Select):
    """Each option says which further choices it takes, so that CSS can hide the others."""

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
    optional = forms.BooleanField(required=False, label="It can be left out")
    case_counts = forms.BooleanField(required=False, label="Upper and lower case differ")

    def __init__(self, part: Part, index: int, typed: dict[str, Any] | None) -> None:
        """Bind the form to what was typed for this part, or else to the part as it stands."""
        own = {
            "holds": part.holds,
            "length": builder.write_length(part.least, part.most),
            "values": ", ".join(part.values),
            "scheme": part.scheme,
            "optional": part.optional,
            "case_counts": part.case_counts,
        }
        values = (typed or own) | {"name": part.name}
        prefix = f"part{index}"
        super().__init__({f"{prefix}-{key}": each for key, each in values.items()}, prefix=prefix)
        self.part = part

    def clean(self) -> dict[str, Any]:
        """Put the choices in `part`. One that its content does not take is kept, but not read."""
        if self.errors:
            return self.cleaned_data
        chosen = {k: self.cleaned_data[k] for k in ("holds", "scheme", "optional", "case_counts")}
        asks, field = CONTENTS[chosen["holds"]].asks, "length"
        try:
            if field in asks:
                chosen["least"], chosen["most"] = builder.read_length(self.cleaned_data[field])
            if (field := "values") in asks:
                chosen["values"] = builder.read_values(self.cleaned_data[field])
        except DesignError as error:
            self.add_error(field, str(error))
        self.part = replace(self.part, **chosen)
        return self.cleaned_data


class BuilderForm(forms.Form):
    """Once cleaned it has `nid`, `names` and `parts`, and a `design` if nothing is wrong."""

    examples = ProseField(
        rows=3,
        label="Example names",
        help_text="A few that differ, one a line, such as urn:bridge:NL:4071",
    )
    pattern = ProseField(
        limits.URN_LENGTH,
        rows=1,
        help_text="Name each part that varies in braces, as in urn:bridge:{country}:{number}",
    )
    replace_abnf = forms.BooleanField(required=False, label="Replace my ABNF with the new rules")
    syntax = forms.ChoiceField(
        choices=SYNTAX_CHOICES,
        required=False,
        widget=forms.RadioSelect,
        label="Your draft already has text under Syntax",
    )
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    tab = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, nid: str, data: dict[str, Any], saved: Design | None = None) -> None:
        """`nid` is the draft's, if it has one. `saved` has the choices that `data` lacks."""
        super().__init__({"syntax": "keep", "tab": uuid.uuid4()} | data)
        self.data: dict[str, Any]
        self.nid, self.saved = nid, saved
        self.names: list[str] = []
        self.parts: list[PartForm] = []
        self.design: Design | None = None
        self.notes: list[str] = []
        self.has_new_parts = False
        self._bracketed: set[str] = set()

    @classmethod
    def reopened(cls, nid: str, rules: Rules, edition: int) -> "BuilderForm":
        """Return the form for a draft's rules as they stand."""
        design = builder.read_back(rules)
        data = {
            "pattern": builder.write_pattern(design, nid)
            if design
            else builder.pattern_in(rules.abnf),
            "examples": "\n".join(builder.own_examples(rules)),
            "edition": edition,
        }
        return cls(nid, data, design)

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
            earlier = enumerate(self._typed_parts().items())
            self.parts = [PartForm(Part(name), n, typed) for n, (name, typed) in earlier]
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
        if nid and self.nid and nid != self.nid.lower():
            raise DesignError(
                f"This starts with “urn:{nid}:”, but your names start with “urn:{self.nid}:”. "
                "Change it here, or change the NID in the form."
            )
        self.nid = self.nid or ("urn-N" if nid == "urn-n" else nid)

    def _outline(self) -> Design | None:
        """Return the design that the pattern gives or the examples suggest, with guesses in it."""
        pattern, action = self.cleaned_data["pattern"], self.data.get("action")
        if action == "propose" or not pattern:
            if self.names:
                return self._proposal(pattern)
            if action and "examples" not in self.errors:
                advice = "" if action == "propose" else ", or type a pattern below"
                self.add_error("examples", f"Give some example names{advice}.")
            return None
        nid, design = builder.read_pattern(pattern)
        self._take_nid(nid)
        self.data["pattern"] = builder.write_pattern(design, self.nid)
        self._bracketed = {part.name for part in design.parts if part.optional}
        return self.saved or builder.guess_contents(design, self.names)

    def _proposal(self, earlier: str) -> Design:
        design = builder.propose(self.names)
        self.data["pattern"] = builder.write_pattern(design, self.nid)
        note = "This pattern is proposed from your examples. You can rename its parts."
        if earlier not in ("", self.data["pattern"]):
            note += f" Yours was {earlier}"
        self.notes.append(note)
        self.saved = design
        return design

    def _typed_parts(self) -> dict[str, dict[str, Any]]:
        """Return the choices that the page sent, by the name of their part."""
        rows = (
            {key: self.data.get(f"part{n}-{key}", "") for key in PartForm.base_fields}
            for n in range(builder.MOST_PARTS)
        )
        return {row["name"]: row for row in rows if row["name"]}

    def _read_parts(self, design: Design) -> None:
        typed = self._typed_parts()
        if self.saved:  # A new proposal replaces the choices, but a list took typing.
            typed = {name: row for name, row in typed.items() if row["holds"] == "list"}
        names = [part.name for part in design.parts]
        if (
            len(names) == len(typed) and not self.saved
        ):  # A part that was renamed keeps its choices.
            pairs = zip(names, list(typed), strict=True)
            typed |= {
                new: typed[old] for new, old in pairs if new not in typed and old not in names
            }
        for name in self._bracketed & typed.keys():  # The tick takes the brackets' place.
            typed[name]["optional"] = True
        self.has_new_parts = any(name not in typed for name in names)
        self.parts = [PartForm(p, n, typed.get(p.name)) for n, p in enumerate(design.parts)]
        if not self.nid:
            self.add_error("pattern", "Start it with “urn:”, the NID that you want, and a colon.")
        for form in self.parts:
            form.full_clean()
        design = replace(design, parts=tuple(form.part for form in self.parts))
        for index, field, message in design.faults():
            if not self.parts[index].errors:
                self.parts[index].add_error(field, message)
        if not self.errors and not any(form.errors for form in self.parts):
            self.design = design
