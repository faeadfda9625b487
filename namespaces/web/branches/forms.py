"""The forms on a branch's pages.

The forms only parse what was typed. The package namespaces.names decides whether it is allowed.
"""

from typing import Any

from django import forms
from django.core.validators import validate_email

from namespaces.models import Column, Policy
from namespaces.names.writing.mint_patterns import PLACEHOLDERS
from namespaces.people.branches import MOST_ADDRESSES
from namespaces.presenting.forms import (
    Form,
    ProseField,
    SeveralValuesField,
    UrnField,
    code_line,
    line,
    reason,
)
from urnkit.registration import one_line
from urnkit.urn import limits

from ..drafts.field_help import RESOLVERS

LONGEST_EMAIL = 254
POLICIES = [
    (Policy.CLOSED, "Closed: only its maintainers assign names"),
    (Policy.FIRST_COME, "First Come First Served: anyone who signs in gets a free name at once"),
    (Policy.EXPERT_REVIEW, "Expert Review: anyone can ask, and its maintainers decide"),
]


class PeopleField(forms.CharField):
    """A list of e-mail addresses, separated by commas, semicolons or spaces."""

    def clean(self, value: Any) -> list[str]:
        addresses = super().clean(value).replace(",", " ").replace(";", " ").lower().split()
        if not 0 < len(addresses) <= MOST_ADDRESSES or max(map(len, addresses)) > LONGEST_EMAIL:
            raise forms.ValidationError(f"Give from 1 to {MOST_ADDRESSES} e-mail addresses.")
        for address in addresses:
            validate_email(address)
        return list(dict.fromkeys(addresses))


def maintainers() -> PeopleField:
    help_text = (
        "Their e-mail addresses, which stay private. Each is invited, and needs no account yet."
    )
    return PeopleField(label="Maintainers", help_text=help_text)


class DelegationForm(Form):
    # `prefix` is typed as Any, here and below, because Django's Form has an attribute of that name.
    prefix: Any = SeveralValuesField(
        are_prefixes=True,
        label="Prefix",
        help_text=(
            "How the branch’s names begin, with the separator at the end. Give several, one a "
            "line, if the same people maintain them all."
        ),
    )
    maintainers = maintainers()
    organisation = line("Organisation", "Who maintains the branch.")
    title = line("Title", "Optional. What its names are for.")
    contact = line("Contact", "Optional and public: an address for questions about its names.")
    reason = reason(
        "Why this organisation holds the branch. It is public. You must give one, unless the "
        "new branch lies within another."
    )


class ReplaceMaintainersForm(Form):
    maintainers = maintainers()
    reason = reason()


class BranchRequestForm(Form):
    prefix: Any = UrnField(
        keeps_end=True,
        label="Prefix",
        help_text="How your names would begin, with the separator at the end.",
    )
    organisation = line(
        "Organisation", "Who would maintain the branch. It becomes public.", required=True
    )
    purpose = ProseField(
        limits.NAME_TEXT_LENGTH,
        rows=3,
        required=True,
        help_text="What you would name. Only the people who decide can read this.",
    )


class AnswerForm(Form):
    reason = ProseField(limits.NAME_TEXT_LENGTH, rows=3, label="Remark or reason")


class ColumnForm(Form):
    label = line("Heading", "Uploaded files and the API use this heading too.", required=True)
    kind = forms.ChoiceField(
        choices=Column.Kind.choices, initial="text", widget=forms.RadioSelect, label="Kind of value"
    )
    choices = ProseField(rows=3, label="The list", help_text="For “One of a list”: one a line.")
    required = forms.BooleanField(required=False, label="Every new name must have a value")

    def clean_choices(self) -> list[str]:
        values = list(filter(None, map(one_line, self.cleaned_data["choices"].splitlines())))
        if values and self.cleaned_data.get("kind") != Column.Kind.CHOICE:
            raise forms.ValidationError("Choose “One of a list” above, or empty the list.")
        return values


class SettingsForm(Form):
    title = line("Title")
    organisation = line("Organisation")
    contact = line("Contact", "Public: an address for questions about its names.")
    introduction = ProseField(
        limits.COMMENT_LENGTH, help_text="It is shown above the register. You can use Markdown."
    )
    policy = forms.ChoiceField(
        choices=POLICIES, widget=forms.RadioSelect, label="How others get a name"
    )
    mint = code_line(
        "Pattern to mint from",
        f"Lets the registry choose new names. Give what follows the prefix, using {PLACEHOLDERS}.",
        required=False,
    )
    next_number = forms.IntegerField(required=False, help_text="For {sequence}. It can only go up.")
    resolver = code_line(
        "Resolver",
        "For names that are not recorded here: an address such as https://example.org/{NSS}",
        required=False,
    )
    resolver_kind = forms.TypedChoiceField(
        choices=RESOLVERS,
        required=False,
        empty_value="url",
        widget=forms.RadioSelect,
        label="Kind of resolver",
    )
    children_confirm = forms.BooleanField(
        required=False,
        label="Branches within this one must confirm each year that they are still maintained",
    )


class NextNumberForm(Form):
    next_number = forms.IntegerField()
