"""Recognise a template that write_template laid out, which reads back with no guessing."""

from namespaces.registration.template.fields import LABELS, TEXT_FIELDS
from namespaces.registration.template.text import clean_text, plain_lines

# Only headings start at the margin, so nothing inside a field can pass for one.
INDENT = "   "
TITLE_LEAD = "Namespace Registration for "


def split_written(text: str) -> dict[str, tuple[int, str]] | None:
    """The line and text of each field and the "title", if the layout is just as written above."""
    expected = iter(LABELS.items())
    parts: dict[str, tuple[int, list[str]]] = {}
    body: list[str] | None = None
    for number, line in enumerate(plain_lines(text), start=1):
        if not line or line.startswith(INDENT):
            if body is not None:
                body.append(line)
            elif line:
                return None
            continue
        if not parts and line.startswith(TITLE_LEAD):
            parts["title"] = number, [line.removeprefix(TITLE_LEAD)]
            continue
        key, label = next(expected, ("", ""))
        heading, colon, value = line.partition(":")
        if not (key and colon and heading == label) or (value and key in TEXT_FIELDS):
            return None
        body = [INDENT + value.strip()]
        parts[key] = number, body
    if next(expected, None):
        return None
    return {key: (number, clean_text("\n".join(body))) for key, (number, body) in parts.items()}
