"""The form in which a registrant writes a template and its rules. It is saved as a draft."""

import uuid
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from namespaces.models import Draft, Kind, StandardsBody, Track
from namespaces.presenting.forms import ProseField
from namespaces.presenting.template_tags import cite_section
from registry.accounts.models import Account
from urnkit.grammar import RULE_LABELS
from urnkit.registration import LABELS, TEXT_FIELDS
from urnkit.urn import Finding, limits
from urnkit.urn.pasted_lists import split_names
from urnkit.urn.typed import clean_nid

from . import field_help

# The form asks the easy questions first. A published template instead follows the order of RFC
# 8141's Appendix A.
FIRST_QUESTIONS = ("registrant", "purpose")
QUESTIONS_OF_USE = (
    "assignment",
    "resolution",
    "security_and_privacy",
    "interoperability",
    "documentation",
)


def _choice(choices: Any, default: str, **options: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        choices=choices, required=False, empty_value=default, widget=forms.RadioSelect, **options
    )


def cover_note_field() -> ProseField:
    return ProseField(
        rows=3,
        label="Cover note (optional)",
        help_text="Anything that the experts should know, such as what you changed since an "
        "earlier round, and why you left the rest. It is "
        "public once you submit. You can use Markdown.",
    )


class DraftForm(forms.Form):
    """The template form. Nothing is required, since only submission checks a draft whole."""

    kind = _choice(field_help.KINDS, Kind.FORMAL)
    nid = ProseField(200, rows=1, label="Namespace Identifier (NID)")
    title = ProseField(limits.TITLE_LENGTH, rows=1)
    track = _choice(field_help.TRACKS, Track.COMMUNITY)
    body = forms.ModelChoiceField(
        StandardsBody.objects.none(), required=False, empty_label=None, label="Standards body"
    )
    abnf = ProseField(rows=4)
    examples = ProseField(rows=3)
    counterexamples = ProseField(rows=3)
    validators = ProseField(rows=2)
    advice = ProseField(rows=2)
    equivalence = ProseField(rows=2)
    resolver_kind = _choice(field_help.RESOLVERS, "url")
    resolver = ProseField(rows=1)
    cover_note = cover_note_field()
    # These three keep one page from overwriting another's save. `edition` is the draft's count of
    # saves when the page was shown, and `tab` is a random id for the page. After a warning about
    # another page's save, `replaces` is the edition that the person may now overwrite.
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    replaces = forms.IntegerField(required=False, widget=forms.HiddenInput)
    tab = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, draft: Draft, account: Account, data: Any = None) -> None:
        super().__init__(data)
        self.draft = draft
        self.is_stored = False  # whether everything in the form has been saved
        self.tidied: dict[str, str] = {}  # a message for each field that was cleaned up
        self.fields |= {key: ProseField(rows=3, label=LABELS[key]) for key in TEXT_FIELDS}
        # Errors are listed in this order, which is that of the page.
        self.order_fields(
            [
                "nid",
                "title",
                "kind",
                "track",
                "body",
                *FIRST_QUESTIONS,
                *QUESTIONS_OF_USE,
                "additional_information",
                "syntax",
            ]
        )
        bodies = account.bodies.filter(recognised=True)
        self.fields["body"].queryset = bodies  # type: ignore[attr-defined]
        if not bodies:
            del self.fields["body"]
        for name in self._unused_fields():
            del self.fields[name]
        for name, field in self.fields.items():
            field.help_text = field_help.HELP.get(name, field.help_text)
            field.label = RULE_LABELS.get(name, field.label)
            self.initial[name] = getattr(draft, name, None)
        self.initial.update(tab=uuid.uuid4(), resolver_kind=draft.resolver_kind or "url")
        self._fit_boxes_to_text()

    def _unused_fields(self) -> list[str]:
        """Return the fields to leave out of the form, because they do not apply to this draft.

        Revision Information and the cover note are kept in any case if they already have text.
        """

        def has_text(name: str) -> bool:
            return bool(getattr(self.draft, name) or self.data.get(name))

        unused = []
        if self.draft.request.revises:
            unused += ["kind", "nid"]
        elif not has_text("revision_information"):
            unused.append("revision_information")
        if not (self.draft.request.latest_round_id or has_text("cover_note")):
            unused.append("cover_note")
        return unused

    def _fit_boxes_to_text(self) -> None:
        """Make each text box tall enough for its text, up to 20 rows of 80 characters."""
        for name, field in self.fields.items():
            if rows := field.widget.attrs.get("rows"):
                lines = str(self[name].value() or "")[:2000].split("\n")
                needed = sum(1 + len(line) // 80 for line in lines)
                field.widget.attrs["rows"] = max(rows, min(needed, 20))

    def clean_nid(self) -> str:
        typed = self.cleaned_data["nid"]
        nid = clean_nid(typed)
        if nid != typed:
            self.tidied["nid"] = f"“{typed}” was read as the NID “{nid}”."
        return nid

    def clean_examples(self) -> str:
        return self._one_name_a_line("examples")

    def clean_counterexamples(self) -> str:
        return self._one_name_a_line("counterexamples")

    def _one_name_a_line(self, field: str) -> str:
        """Put each URN on its own line, without the brackets, quotes or commas around it.

        A line is changed only if it holds nothing but whole URNs, since a bare NSS may really
        contain quotes or commas. A line that the draft already has is not cleaned a second time.
        """
        typed = self.cleaned_data[field]
        stored = set(getattr(self.draft, field).split("\n"))
        # This punctuation is stripped from a name's end. A counterexample may have it on purpose.
        ends = ",;" if field == "examples" else ""
        lines = []
        for line in typed.split("\n"):
            pieces = [] if line in stored else split_names(line, ends)
            are_urns = bool(pieces) and all(piece[:4].lower() == "urn:" for piece in pieces)
            is_tidy_already = pieces == [line.strip()]
            if are_urns and not is_tidy_already:
                lines += pieces
            else:
                lines.append(line)
        text = "\n".join(lines)
        if text != typed:
            self.tidied[field] = (
                f"The {field} were read as one name a line, without the brackets, quotes or "
                "commas around them."
            )
        return text

    def is_damaged(self) -> bool:
        """Return whether a hidden field is invalid, which typing in the page cannot cause."""
        return any(name in self.errors for name in ("edition", "replaces", "tab"))

    def fill_draft(self) -> Draft:
        """Copy what is valid onto the draft, without saving it."""
        for name, value in self.cleaned_data.items():
            if name not in ("edition", "replaces", "tab"):
                setattr(self.draft, name, value)
        return self.draft

    def add_findings(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if finding.is_error:
                message = f"{finding.message} ({cite_section(finding.section)})"
                field = finding.field if finding.field in self.fields else None
                self.add_error(field, ValidationError(message, finding.code))
