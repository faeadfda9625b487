"""The base of every form that shows what is stored, and would replace it."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.text import Truncator


class StaleAwareForm(forms.BaseForm):
    """Refuses once if anything in `stored` has changed since the form was opened, and says what.

    `stored` gives the present value of each field, or of anything else by its label. A model form
    takes them from its instance. What was typed is kept, and a field that was left alone takes its
    new value, so that sending the form again undoes nothing by accident. The view must read
    `stored` under the lock with which it writes.
    """

    def __init__(self, *args: Any, stored: Mapping[str, Any] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = self.initial if isinstance(self, forms.BaseModelForm) else stored or {}
        self.mark_stored_fields()

    def mark_stored_fields(self) -> None:
        # On Back, a browser would put its old values into a page that is marked as fresh.
        for key in self.stored.keys() & self.fields.keys():
            self.fields[key].widget.attrs["autocomplete"] = "off"

    @property
    def seen_input(self) -> str:
        """The hidden field by which a later POST says what this page showed."""
        # A form that was set aside while its sender signed in goes on from what it saw then.
        seen = self.initial.get("seen") or json.dumps(self._digests())
        return (
            format_html('<input type="hidden" name="seen" value="{}">', seen) if self.stored else ""
        )

    def full_clean(self) -> None:
        changes = self._merge() if self.is_bound else []
        super().full_clean()
        if changes:
            self.add_error(
                None,
                f"This has changed since you opened the page, so nothing was done. "
                f"{' '.join(changes)} What you typed is kept. Check it, then send it again.",
            )

    def _merge(self) -> list[str]:
        """Give each untouched field its new value, and return a sentence on each change."""
        seen, changes = {}, []
        with suppress(TypeError, ValueError):
            seen = dict(json.loads(self.data.get("seen", "{}")))
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        for key, digest in self._digests().items():
            if seen.get(key, digest) == digest:
                continue
            value, is_field = self._value(key), key in self.fields
            if is_field and _digest(self[key].data) == seen[key]:
                values = value if isinstance(value, list) else [value]
                data.setlist(key, ["" if each is None else str(each) for each in values])
            label = self[key].label if is_field else key.capitalize()
            changes.append(f"{label} is now {_shown(self._as_read(key))}.")
        self.data = data
        return changes

    def _value(self, key: str) -> Any:
        field = self.fields.get(key)
        return field.prepare_value(self.stored[key]) if field else self.stored[key]

    def _as_read(self, key: str) -> Any:
        """Return a stored value, or its label if it is chosen from a list."""
        field, value = self.fields.get(key), self.stored[key]
        if type(field) is forms.ChoiceField:
            return dict(field.widget.choices).get(value, value)
        return value

    def _digests(self) -> dict[str, str]:
        return {key: _digest(self._value(key)) for key in self.stored}


def _digest(value: Any) -> str:
    values = sorted(map(str, value)) if isinstance(value, list) else [value]
    words = " ".join("" if each is None else str(each) for each in values).split()
    return hashlib.sha256(ascii(words).encode()).hexdigest()[:12]


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return f"“{Truncator(text).chars(300)}”" if text else "empty"
