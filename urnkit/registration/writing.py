"""Write a template as IANA-style text."""

from urnkit.grammar import Rules

from .formats.line_writer import INDENT
from .formats.own_layout import TITLE_LEAD
from .formats.rules_block import write_rules
from .reading.values.nid_and_version import read_nid
from .template.fields import LABELS, PLACEHOLDER_NID, Template
from .template.text import clean_text, one_line


def write_template(template: Template, title: str = "", rules: Rules | None = None) -> str:
    """Every heading of Appendix A, answered or not, then any rules, in text that reads back."""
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
    if rules:
        parts.append(write_rules(rules))
    return "\n\n".join(parts) + "\n"


def _nid(nid: str) -> str:
    if nid == PLACEHOLDER_NID:
        return f"{nid} (informal, to be assigned)"
    nid = one_line(nid)
    # Quotes keep a draft's odd NID from being read as a remark.
    return nid if read_nid(nid).nid == nid.lower() else f'"{nid}"'
