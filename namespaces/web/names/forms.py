"""The forms that add, edit, withdraw or ask for a name. `namespaces.names` checks their values.

Every name has the built-in fields of models/name_fields.py, and each form shows one group of them:
DESCRIPTION for a name in use, or TOMBSTONE for a withdrawn one. The name's branch can define
further fields, which are called its own columns.
"""

from collections.abc import Sequence
from typing import Any

from django import forms

from namespaces.models import Column, Name
from namespaces.models.name_fields import BY_KEY, DESCRIPTION, TABULAR, TOMBSTONE, Holds, NameField
from namespaces.names.reading.addressbook import Address
from namespaces.names.writing.deposits import Addresses
from namespaces.names.writing.values import UNKNOWN
from namespaces.presenting.forms import Form, ProseField, SeveralValuesField, UrnField, line
from urnkit.urn import limits
from urnkit.urn.typed import unwrap

STATES = [
    ("assigned", "Assigned: public, and can never be deleted"),
    ("reserved", "Reserved: only maintainers see it, and it can be deleted"),
]
# A name's "standing" tells readers whether to rely on it.
STANDINGS = [
    ("", "In normal use"),
    ("provisional", "Provisional: it may still be withdrawn"),
    ("deprecated", "Deprecated: not for new uses"),
]
_HINTS = {"link": "A URL, such as https://example.org/page", "date": "Such as 2021-04-30, or 2021."}


def _form_field(field: NameField) -> forms.Field:
    options: dict[str, Any] = {
        "label": field.label,
        "help_text": field.help_text,
        "required": False,
    }
    match field.holds:
        case Holds.ADDRESSES:
            return SeveralValuesField(**options)
        case Holds.STATE:
            return forms.ChoiceField(
                choices=STATES, initial="assigned", widget=forms.RadioSelect, **options
            )
        case Holds.STANDING:
            return forms.ChoiceField(choices=STANDINGS, **options)
        case Holds.URN:
            return UrnField(keeps_end=True, **options)
    return ProseField(limits.NAME_TEXT_LENGTH, rows=2 if field.on_tombstone else 1, **options)


def _column_field(column: Column, present: str) -> forms.Field:
    """Return the field for one of a branch's own columns. `present` is the name's value now."""
    hint = _HINTS.get(column.kind, "")
    if column.required:
        hint = f"Required. {hint}".strip()
    if column.kind != Column.Kind.CHOICE:
        return line(column.label, hint, limits.OWN_VALUE_LENGTH)
    # Offer the present value too, even if it has been removed from the column's choices.
    choices = [(each, each or "—") for each in dict.fromkeys(["", *column.choices, present])]
    return forms.ChoiceField(choices=choices, label=column.label, help_text=hint, required=False)


def as_typed(name: Name, columns: Sequence[Column]) -> dict[str, str]:
    """Return a name's fields as a form shows them."""
    values = {field.key: getattr(name, field.key) for field in TABULAR}
    extra = {each.key: name.fields.get(each.key, "") for each in columns}
    # The form's box holds only the maintainers' URLs, and not those that depositors gave.
    # `Addresses.own` lists one writer's URLs, and `depositor=None` stands for the maintainers.
    urls = Addresses(vars(name), depositor=None).own if name.deposits else name.urls
    return values | extra | {"urls": "\n".join(urls), "assigned": name.assignment}


class RecordForm(Form):
    """The fields of a name: its title and URLs, then its branch's own columns, then the rest."""

    name_fields = DESCRIPTION

    def __init__(self, *args: Any, columns: Sequence[Column] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.columns = columns
        built_in = {field.key: _form_field(field) for field in self.name_fields}
        self.fields |= {key: built_in.pop(key) for key in ("title", "urls") if key in built_in}
        for column in columns:
            self.fields[column.key] = _column_field(column, self.initial.get(column.key, ""))
        self.fields |= built_in
        self.mark_stored_fields()

    def row(self) -> dict[str, Any]:
        """Return the form as a row for `write_names`. A field that was not sent keeps its value."""
        row = {key: value for key, value in self.cleaned_data.items() if key in self.data}
        extra = {each.label: row.pop(each.key) for each in self.columns if each.key in row}
        if row.get("assigned") == "":  # The date of assignment was left blank.
            row["assigned"] = UNKNOWN
        return row | {"fields": extra}


class AddForm(RecordForm):
    urn = UrnField(
        keeps_end=True, label="URN", help_text="The whole name. It cannot be changed later."
    )

    def clean_urn(self) -> str:
        """Question a URN that ends in punctuation, because a public name can never be changed."""
        urn: str = self.cleaned_data["urn"]
        meant = unwrap(self.data["urn"])  # Unlike the field, this drops final punctuation.
        if urn != meant:
            raise forms.ValidationError(
                f"Did you mean {meant}? If the name is really {urn} then put it between < and >."
            )
        return urn


class EditForm(RecordForm):
    name_fields = (*DESCRIPTION, BY_KEY["successor"], BY_KEY["assigned"])

    def offer_to_remove(self, addresses: Sequence[Address]) -> None:
        """Add a checkbox for removing each address that a depositor gave."""
        choices = [
            (address.url, f"{address.url} from {address.depositor}")
            for address in addresses
            if address.depositor
        ]
        if choices:
            self.fields["urls"].label = "The maintainers’ addresses"
            self.fields["urls"].help_text = (
                "One URL per line. New URLs go first. To change the order of a depositor’s URL, "
                "list it here too. It still belongs to that depositor."
            )
            self.fields["remove_urls"] = forms.MultipleChoiceField(
                choices=choices,
                label="Remove addresses that depositors gave",
                help_text="The depositor cannot add a removed address again.",
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
            self.order_fields(["title", "urls", "remove_urls"])


class WithdrawalForm(RecordForm):
    name_fields = TOMBSTONE


class NameRequestForm(AddForm):
    """The form with which someone asks a branch's maintainers for a name."""

    name_fields = BY_KEY["title"], BY_KEY["urls"]

    def details(self) -> dict[str, str]:
        keys = "title", *(each.key for each in self.columns)
        urls = "\n".join(self.cleaned_data["urls"])
        return {key: self.cleaned_data[key] for key in keys} | {"urls": urls}
