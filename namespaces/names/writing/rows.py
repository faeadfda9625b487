"""Validate and normalise one row of input, without asking the database.

A row is what a form, the API or a line of a file gives for one name, such as
{"urn": "URN:example:1", "urls": ["https://example.org/1"]}. `read_row` is the entry point. The
module values.py has a function that reads each kind of field, and _READERS, at the end, lists them.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from namespaces.models.name_fields import BY_KEY, Holds
from urnkit.grammar.matching.matcher import Matcher, equivalence_key
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import URNSyntaxError, limits, parse

from . import values
from .doubts import doubt_about
from .problems import BadRow


class Row(NamedTuple):
    """A name with the fields that were given for it, each in its normal form."""

    number: int  # its place in a call, or its line in a file
    nid: str
    urn: str
    fields: dict[str, Any]


class KeyedRow(NamedTuple):
    """A row with what its namespace's rules make of it."""

    row: Row
    key: str  # the equivalence key
    fault: str  # why the rules refuse the name, or ""


def read_row(number: int, given: Mapping[str, Any]) -> Row:
    """Return the row in its normal form, or raise BadRow. A value of None counts as absent."""
    nid, urn = read_name(given.get("urn"), "urn")
    return Row(number, nid, urn, read_fields(given))


def read_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every field of a row but its URN, normalised. BY_KEY has the fields of a name."""
    fields = {}
    for key, value in given.items():
        if key == "urn" or value is None:
            continue
        if key == "remove_urls":  # This is not a stored field, but a list of addresses to drop.
            fields[key] = values.read_addresses(value, key)
            continue
        if key not in BY_KEY:
            known = ", ".join(["urn", *BY_KEY, "remove_urls"])
            raise BadRow("unknown-key", f"{quote_excerpt(key)} is not one of the keys: {known}.")
        kind = BY_KEY[key].holds  # the kind of value, such as text, addresses or a day
        # Addresses are a list, and the values of a branch's own columns are a dictionary.
        must_be_text = kind not in (Holds.ADDRESSES, Holds.OWN_VALUES)
        if must_be_text and not isinstance(value, str):
            raise BadRow(f"{key}-invalid", f"“{key}” must be text.", key)
        # An empty text clears most fields, but an empty state or day counts as not given.
        if value or kind not in (Holds.STATE, Holds.DAY):
            fields[key] = _READERS[kind](value, key)
    return fields


def read_name(text: object, field: str) -> tuple[str, str]:
    """Return the NID of a name, and the name normalised as in RFC 8141 §3.1.

    `field` is the row's field that holds the text, and is named in any error.
    """
    if not isinstance(text, str) or not text.strip():
        raise BadRow("urn-missing", "The row has no URN.", field)
    text = text.strip()
    if len(text) > limits.NAME_LENGTH:
        raise BadRow(
            "too-long", f"A recorded name is limited to {limits.NAME_LENGTH:,} characters.", field
        )
    try:
        urn = parse(text)
    except URNSyntaxError as fault:
        raise BadRow(
            "urn-syntax", f"{quote_excerpt(text, 100)} is not a URN. {fault.cause}", field
        ) from None
    if "?" in text or "#" in text:
        message = f"In {text}, what follows “?” or “#” is no part of the name."
        if not doubt_about(urn.assigned_name):  # Do not suggest a name that looks mistyped too.
            message += f" Write {urn.assigned_name}"
        raise BadRow("urn-component", message, field)
    return urn.nid, urn.assigned_name


def key_and_fault(urn: str, nid: str, matcher: Matcher) -> tuple[str, str]:
    """Return a normalised name's equivalence key, and why the rules refuse it, if they do."""
    nss = urn[len(f"urn:{nid}:") :]
    spans = matcher.spans(nss)  # where the grammar's parts matched. Both results need that.
    fault = matcher.fault(nss, spans)
    return equivalence_key(nid, nss, matcher, spans), fault.message if fault else ""


def _other_name(value: str, field: str) -> str:
    """Return a field that holds a URN, such as the successor, normalised. It may be empty."""
    if not value.strip():
        return ""
    _nid, urn = read_name(value, field)
    return urn


_READERS: dict[Holds, Callable[[Any, str], Any]] = {
    Holds.TEXT: values.read_text,
    Holds.ADDRESSES: values.read_addresses,
    Holds.STATE: values.read_state,
    Holds.URN: _other_name,
    Holds.DAY: values.read_assignment,
    Holds.STANDING: values.read_standing,
    Holds.OWN_VALUES: values.read_own_values,
}
