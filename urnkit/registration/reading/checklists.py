"""Tell a real template from a checklist that only lists a template's fields.

A long document may have both. A checklist has the same headings, but its answers are like "Syntax:
see section 4" or "Purpose: done".
"""

import re

from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.urn import is_nid

# A line that answers nothing: "see section 4", "yes", "above", a tick, or a link within the page.
_POINTER = re.compile(
    r"\W*(?:(?:see|in|given in|described in) )?(?:§|sec(?:tion|\.)|clause|page|p\.|line) ?\d.{0,60}"
    r"|\W*(?:x|y|yes|ok|done|complete\w*|present|provided|included|covered|required|optional"
    r"|(?:see )?(?:above|below)|\d[\d.]*)(?:\W.{0,60})?|\W*|[\W]*[✓✔✅☑❌].*|\[[^\]]+\]\(#.*",
    re.I | re.S,
)


def answers_given(template: Template) -> int:
    """Return how many prose fields say something of their own."""
    return sum(not _only_points(field, text) for field, text in template.texts().items())


def is_checklist(template: Template, nid: str) -> bool:
    """Whether `template` only ticks off, or points to, the answers of the template for `nid`."""
    if is_nid(template.nid) and template.nid != nid and not _only_points("nid", template.nid):
        return False  # It is about another namespace.
    filled_fields = [text for text in template.texts().values() if text]
    return answers_given(template) <= max(len(filled_fields) / 3, 1)


def _only_points(field: str, text: str) -> bool:
    """Whether a field's text is no answer: it is empty, a pointer, or the field's own name."""
    line = text[:200].partition("\n")[0]
    repeats_label = len(line) < 60 and line.lower().rstrip(" .|").endswith(LABELS[field].lower())
    return (
        repeats_label or is_unwritten(text) or says_nothing(line) or bool(_POINTER.fullmatch(line))
    )
