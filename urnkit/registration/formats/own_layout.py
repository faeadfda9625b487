"""Recognise a template that write_template laid out, which reads back with no guessing."""

from collections.abc import Iterable

from urnkit.registration.template.fields import LABELS, TEXT_FIELDS
from urnkit.registration.template.text import clean_text, plain_lines

from .line_writer import INDENT
from .rules_block import RULES_HEADING

TITLE_LEAD = "Namespace Registration for "


def is_written(text: str) -> bool:
    """Whether the layout is exact.

    Only headings start at the margin, so nothing inside a field can pass for one.
    """
    return _parts(line for line in plain_lines(text) if not line.startswith(INDENT)) is not None


def split_written(text: str) -> dict[str, tuple[int, str]] | None:
    """The line and text of each field, the "title" and the "rules", if the layout is exact."""
    if (parts := _parts(plain_lines(text))) is None:
        return None
    return {key: (number, clean_text("\n".join(body))) for key, (number, body) in parts.items()}


def _parts(lines: Iterable[str]) -> dict[str, tuple[int, list[str]]] | None:
    expected = iter(LABELS.items())
    parts: dict[str, tuple[int, list[str]]] = {}
    body: list[str] | None = None
    for number, line in enumerate(lines, start=1):
        if not line or line.startswith(INDENT):
            if body is not None:
                body.append(line)
            elif line:
                return None
            continue
        if not parts and line.startswith(TITLE_LEAD):
            parts["title"] = number, [line.removeprefix(TITLE_LEAD)]
            continue
        if line == RULES_HEADING and "rules" not in parts:
            parts["rules"] = number, (body := [])
            continue
        key, label = next(expected, ("", ""))
        heading, colon, value = line.partition(":")
        if (
            "rules" in parts
            or not (key and colon and heading == label)
            or (value and key in TEXT_FIELDS)
        ):
            return None
        body = [INDENT + value.strip()]
        parts[key] = number, body
    return None if next(expected, None) else parts
