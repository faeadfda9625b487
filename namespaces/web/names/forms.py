"""The forms about branches and names. Their rules lie in namespaces.names, and not here."""

from typing import Any

from django import forms
from django.core.validators import validate_email

from namespaces.names.writing.mint_patterns import PLACEHOLDERS
from namespaces.presenting.forms import ProseField
from urnkit.urn import limits

from ..drafts.field_help import RESOLVERS

MOST_ADDRESSES = 10


def line(
    label: str, help_text: str = "", limit: int = limits.TITLE_LENGTH, **options: Any
) -> ProseField:
    return ProseField(limit, rows=1, label=label, help_text=help_text, **options)


def urn_line(label: str, help_text: str = "", **options: Any) -> forms.CharField:
    attributes = {"class": "mono", "spellcheck": "false", "autocapitalize": "none"}
    return forms.CharField(
        label=label, help_text=help_text, widget=forms.TextInput(attributes), **options
    )


def reason(help_text: str = "It is public.", **options: Any) -> ProseField:
    return ProseField(
        limits.NAME_TEXT_LENGTH, rows=2, label="Reason", help_text=help_text, **options
    )


class WordsField(forms.CharField):
    """Several values, between spaces or line breaks."""

    def __init__(self, **options: Any) -> None:
        widget = forms.Textarea({"rows": 2, "class": "mono", "spellcheck": "false"})
        super().__init__(widget=widget, **options)

    def clean(self, value: Any) -> Any:
        return super().clean(value).split()


class PeopleField(forms.CharField):
    """E-mail addresses, between commas or spaces."""

    def clean(self, value: Any) -> list[str]:
        addresses = super().clean(value).replace(",", " ").replace(";", " ").lower().split()
        if not 0 < len(addresses) <= MOST_ADDRESSES or max(map(len, addresses)) > 254:
            raise forms.ValidationError(f"Give from 1 to {MOST_ADDRESSES} e-mail addresses.")
        for address in addresses:
            validate_email(address)
        return list(dict.fromkeys(addresses))


def maintainers() -> PeopleField:
    help_text = "Their e-mail addresses, which stay private. Someone with no account is invited."
    return PeopleField(label="Maintainers", help_text=help_text)


class RecordForm(forms.Form):
    title = line("Title", "What the name stands for.", limits.NAME_TEXT_LENGTH)
    urls = WordsField(
        required=False, label="Addresses", help_text="One a line. The name resolves to the first."
    )
    state = forms.ChoiceField(
        choices=[
            ("assigned", "Assigned: public, and for good"),
            ("reserved", "Reserved: private, and can be deleted"),
        ],
        required=False,
        initial="assigned",
        widget=forms.RadioSelect,
    )


class AddForm(RecordForm):
    urn = urn_line("URN")
    field_order = ["urn"]


class WithdrawalForm(forms.Form):
    reason = reason()
    successor = urn_line("Successor", "Optional: the URN to use instead.", required=False)


class ReasonForm(forms.Form):
    reason = reason()


class WithholdForm(forms.Form):
    passage = ProseField(limits.URL_LENGTH, rows=2, required=True, label="Passage")
    reason = reason()


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=(
            "CSV, TSV, .xlsx or one URN a line, up to 2 MB. The columns are urn, title, url, "
            "state, reason, successor and assigned, and only urn is needed."
        )
    )
    update = forms.BooleanField(required=False, label="Update names that are already recorded")


class DelegationForm(forms.Form):
    prefix: Any = WordsField(
        label="Prefix",
        help_text=(
            "How its names begin, with the separator at the end. Give several, one a line, if "
            "the same people keep them all."
        ),
    )
    maintainers = maintainers()
    organisation = line("Organisation", "Who keeps the branch.")
    title = line("Title", "Optional. What its names are for.")
    contact = line("Contact", "Optional and public: an address for questions about its names.")
    reason = reason(
        "Why this organisation holds the branch. It is public, and a top branch needs one."
    )


class HandOverForm(forms.Form):
    maintainers = maintainers()
    reason = reason()


class BranchRequestForm(forms.Form):
    prefix: Any = urn_line("Prefix", "How your names would begin, with the separator at the end.")
    organisation = line(
        "Organisation", "Who would keep the branch. It becomes public.", required=True
    )
    purpose = ProseField(
        limits.NAME_TEXT_LENGTH,
        rows=3,
        required=True,
        help_text="What you would name. Only those who decide read it.",
    )


class AnswerForm(forms.Form):
    reason = reason(
        "If you decline, only the applicant reads it. If you approve, it is public, and only a "
        "top branch needs one."
    )


class SettingsForm(forms.Form):
    title = line("Title")
    organisation = line("Organisation")
    contact = line("Contact", "Public: an address for questions about its names.")
    mint = urn_line(
        "Pattern to mint from",
        f"What follows the prefix: text with {PLACEHOLDERS}.",
        required=False,
    )
    next_number = forms.IntegerField(required=False, help_text="For {sequence}. It can only go up.")
    resolver = urn_line(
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
        label="The branches below it must confirm each year that they are still kept",
    )


class NextNumberForm(forms.Form):
    next_number = forms.IntegerField()


class TokenForm(forms.Form):
    prefix: Any = urn_line(
        "Prefix",
        "The token writes only names that begin so, and only in branches that you maintain.",
    )
    label = line("Label", "Optional: what uses it.", 100)
    expires = forms.DateField(
        required=False, label="Last day", help_text="Optional, as YYYY-MM-DD."
    )
