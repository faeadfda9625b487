"""Write a template as IANA-style text, and know that layout again."""

from .reading.nid_and_version import read_nid
from .template.fields import LABELS, PLACEHOLDER_NID, TEXT_FIELDS, Template
from .template.text import clean_text, one_line, plain_lines

# Only headings start at the margin, so nothing inside a field can pass for one.
INDENT = "   "
TITLE_LEAD = "Namespace Registration for "


def write_template(template: Template, title: str = "") -> str:
    """Every heading of Appendix A, answered or not, in text that reads back to the same fields."""
    head = {
        "nid": _nid(template.nid),
        "version": "" if template.version is None else str(template.version),
        "date": template.date.isoformat() if template.date else "",
    }
    parts = [TITLE_LEAD + title] if (title := one_line(title)) else []
    parts += [f"{LABELS[key]}: {value}".rstrip() for key, value in head.items()]
    for key, text in template.texts().items():
        parts.append(f"{LABELS[key]}:")
        if text := clean_text(text):
            parts.append("\n".join(line and INDENT + line for line in text.split("\n")))
    return "\n\n".join(parts) + "\n"


def _nid(nid: str) -> str:
    if nid == PLACEHOLDER_NID:
        return f"{nid} (informal, to be assigned)"
    nid = one_line(nid)
    # Quotes keep a draft's odd NID from being read as a remark.
    return nid if read_nid(nid).nid == nid.lower() else f'"{nid}"'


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
