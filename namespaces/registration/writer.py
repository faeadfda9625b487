"""Write a template as IANA-style text, and know that layout again."""

import re

from .template import LABELS, PLACEHOLDER_NID, Template
from .text import clean_text

# Only headings start at the margin, so nothing inside a field can pass for one.
INDENT = "   "


def write_template(template: Template) -> str:
    """Every heading of Appendix A, answered or not, in text that reads back to the same fields."""
    head = {
        "nid": _nid(template.nid),
        "version": "" if template.version is None else str(template.version),
        "date": template.date.isoformat() if template.date else "",
    }
    parts = [f"{LABELS[key]}: {value}".rstrip() for key, value in head.items()]
    for key, text in template.texts().items():
        parts.append(f"{LABELS[key]}:")
        if text := clean_text(text):
            parts.append("\n".join(line and INDENT + line for line in text.split("\n")))
    return "\n\n".join(parts) + "\n"


def _nid(nid: str) -> str:
    if nid == PLACEHOLDER_NID:
        return f"{nid} (informal, to be assigned)"
    nid = " ".join(clean_text(nid).split())
    return nid if re.fullmatch(r"[A-Za-z0-9-]*", nid) else f'"{nid}"'
