"""Write a template as plain text in IANA's style, for downloads.

Headings start at the margin and all other text is indented, so formats/own_layout.py can read the
result back exactly.
"""

import textwrap

from urnkit.grammar import Rules

from .formats.line_writer import INDENT
from .formats.own_layout import TITLE_LEAD
from .formats.rules_block import write_rules
from .reading.values.nid_answer import read_nid
from .template.fields import LABELS, PLACEHOLDER_NID, Template
from .template.text import clean_text, one_line


def write_template(template: Template, title: str = "", rules: Rules | None = None) -> str:
    """Return the template as text. Every field gets its heading, even if it has no answer.

    The title comes first, and the namespace's machine-readable rules last, if they are given.
    """
    head = {
        "nid": _written_nid(template.nid),
        "version": "" if template.version is None else str(template.version),
        "date": template.date.isoformat() if template.date else "",
    }
    parts = []
    if title := one_line(title):
        parts.append(TITLE_LEAD + title)
    parts += [f"{LABELS[key]}: {value}".rstrip() for key, value in head.items()]
    for key, text in template.texts().items():
        parts.append(f"{LABELS[key]}:")
        if text := clean_text(text):
            parts.append(textwrap.indent(text, INDENT))
    if rules:
        parts.append(write_rules(rules))
    return "\n\n".join(parts) + "\n"


def _written_nid(nid: str) -> str:
    if nid == PLACEHOLDER_NID:
        return f"{nid} (informal, to be assigned)"
    nid = one_line(nid)
    # A draft's NID may be any text. If it would not be read back as it is, put it in quotes.
    return nid if read_nid(nid).nid == nid.lower() else f'"{nid}"'
