"""Stop a form from overwriting a change that was made after the form was opened.

The page has a hidden field, `seen`, with a hash of each stored value that it showed. When the form
comes back, those are compared with the values that are stored now.

Suppose that Ann opens a form, Bob changes the title, and Ann then sends a new contact. Her form is
shown again with her contact, Bob's title, and an error that says what changed. Sending it once more
saves both.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.text import Truncator


class StaleAwareForm(forms.BaseForm):
    """A form that is invalid if anything in `stored` has changed since it was opened.

    `stored` maps each field's name to the value that is now in the database. A model form takes
    these values from its instance. The view must read them while it holds the lock under which it
    writes.

    `stored` can also hold a value for which the form has no field. The error message then uses its
    key as its label.
    """

    def __init__(self, *args: Any, stored: Mapping[str, Any] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored: Mapping[str, Any] = stored or {}
        if isinstance(self, forms.BaseModelForm):
            self.stored = self.initial
        self.mark_stored_fields()

    def mark_stored_fields(self) -> None:
        """Stop browsers from refilling the fields in `stored`. Call it again after adding any.

        After Back, a browser would put old values into a page whose `seen` field is up to date.
        Those values would then overwrite the newer ones without any warning.
        """
        for key in self.stored.keys() & self.fields.keys():
            self.fields[key].widget.attrs["autocomplete"] = "off"

    @property
    def seen_input(self) -> str:
        """The HTML of the hidden field `seen`, for the form's template to include."""
        if not self.stored:
            return ""
        # If the person had to sign in again, unsent.py has put their earlier POST into `initial`.
        # Keep that POST's hashes, so that changes made in the meantime are noticed.
        seen = self.initial.get("seen") or json.dumps(self._stored_hashes())
        return format_html('<input type="hidden" name="seen" value="{}">', seen)

    def full_clean(self) -> None:
        changes = self._merge_stored_changes() if self.is_bound else []
        super().full_clean()
        if changes:
            self.add_error(
                None,
                f"This has changed since you opened the page, so nothing was done. "
                f"{' '.join(changes)} What you typed is kept. Check it, then send it again.",
            )

    def _merge_stored_changes(self) -> list[str]:
        """Find the stored values that have changed since the form was opened.

        If the person did not edit such a field, put the new value into the form's data. Return a
        sentence about each change, such as "Title is now “Ferns”."
        """
        seen_hashes = {}  # the hash of each value that the page showed, by its key
        with suppress(TypeError, ValueError):
            seen_hashes = dict(json.loads(self.data.get("seen", "{}")))
        changes = []
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        for key, stored_hash in self._stored_hashes().items():
            has_changed = key in seen_hashes and seen_hashes[key] != stored_hash
            if not has_changed:
                continue
            is_field = key in self.fields
            is_untouched = is_field and _short_hash(self[key].data) == seen_hashes[key]
            if is_untouched:
                value = self._form_value(key)
                values = value if isinstance(value, list) else [value]
                data.setlist(key, ["" if each is None else str(each) for each in values])
            label = self[key].label if is_field else key.capitalize()
            changes.append(f"{label} is now {_in_words(self._readable_value(key))}.")
        self.data = data
        return changes

    def _form_value(self, key: str) -> Any:
        """Return a stored value as its field would show it, such as an object's primary key."""
        field = self.fields.get(key)
        return field.prepare_value(self.stored[key]) if field else self.stored[key]

    def _readable_value(self, key: str) -> Any:
        """Return a stored value, or its label if it is chosen from a list."""
        field = self.fields.get(key)
        value = self.stored[key]
        if type(field) is forms.ChoiceField:
            return dict(field.widget.choices).get(value, value)
        return value

    def _stored_hashes(self) -> dict[str, str]:
        return {key: _short_hash(self._form_value(key)) for key in self.stored}


def _short_hash(value: Any) -> str:
    """Return a short hash of a value, which ignores white space and the order of a list."""
    values = sorted(map(str, value)) if isinstance(value, list) else [value]
    words = " ".join("" if each is None else str(each) for each in values).split()
    return hashlib.sha256(ascii(words).encode()).hexdigest()[:12]


def _in_words(value: Any) -> str:
    """Return a value as the error message words it: on, off, empty, or its text in quotes."""
    if isinstance(value, bool):
        return "on" if value else "off"
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return f"“{Truncator(text).chars(300)}”" if text else "empty"
