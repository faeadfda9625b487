"""Put the changes to one name into short texts, for reports and for the name's history."""

from collections.abc import Mapping
from typing import Any

from django.utils.text import Truncator

from namespaces.models.name_fields import BY_KEY

SHOWN_CHARACTERS = 200  # of a value


def shown_changes(
    changes: Mapping[str, Any], headings: Mapping[str, str]
) -> list[tuple[str, str, str]]:
    """Return the label, the old and the new text of each field and column that changes.

    `changes` maps each field's key to its old and new values. The extra columns are together under
    "fields", by their keys, and `headings` has their labels, as in {"c7": "Author"}. For example:

        {"title": ["Map", "Old map"], "fields": [{"c7": ""}, {"c7": "A. Smith"}]}
    """
    changed: list[tuple[str, Any, Any]] = []
    for key, old_and_new in changes.items():
        if key == "urls":
            changed.append((_label(key), *_changed_addresses(*old_and_new)))
        # "fields" and "depositor_id" are handled below. "deposits", which records who gave each
        # address, is not shown.
        elif key not in ("fields", "deposits", "depositor_id"):
            changed.append((_label(key), *old_and_new))
    # A write changes the depositor only when a repository takes a name over from the maintainers.
    if "depositor_id" in changes:
        changed.append((_label("belongs_to"), "the maintainers", "this depositor"))
    old, new = changes.get("fields", ({}, {}))
    changed += [(headings.get(key, key), old[key], new[key]) for key in old]
    return [(label, _short_text(before), _short_text(after)) for label, before, after in changed]


def _changed_addresses(old: list[str], new: list[str]) -> tuple[list[str], list[str]]:
    """Return the addresses before and after a change. Those that stay are only counted."""
    gone = [url for url in old if url not in new]
    added = [url for url in new if url not in old]
    if not (gone or added):  # Only their order changes.
        return old, new
    staying = len(old) - len(gone)
    kept = [f"({staying} unchanged)"] if staying else []
    return kept + gone, kept + added


def _label(key: str) -> str:
    return BY_KEY[key].label if key in BY_KEY else key.replace("_", " ").capitalize()


def _short_text(value: Any) -> str:
    text = " ".join(value) if isinstance(value, list) else str(value or "")
    return Truncator(text).chars(SHOWN_CHARACTERS)
