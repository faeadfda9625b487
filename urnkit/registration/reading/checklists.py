"""Recognise a checklist of a template's fields, so that it is not read as a second template.

A long document may have a real template and also a checklist. The checklist has the same headings,
but its answers are like "Syntax: see section 4" or "Purpose: done".
"""

import re

from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.urn import is_nid

# A line that only ticks a field off, or points to its answer.
_POINTER = re.compile(
    # "see section 4" or "p. 12"
    r"\W*(?:(?:see|in|given in|described in) )?(?:§|sec(?:tion|\.)|clause|page|p\.|line) ?\d.{0,60}"
    # "yes", "done", "see above" or "3.1"
    r"|\W*(?:x|y|yes|ok|done|complete\w*|present|provided|included|covered|required|optional"
    r"|(?:see )?(?:above|below)|\d[\d.]*)(?:\W.{0,60})?"
    # nothing but punctuation, a tick, or a Markdown link within the page
    r"|\W*|[\W]*[✓✔✅☑❌].*|\[[^\]]+\]\(#.*",
    re.I | re.S,
)


def is_checklist(template: Template, nid: str) -> bool:
    """Return whether `template` is only a checklist for the real template, whose NID is `nid`.

    It is if only one of its answers is real, or at most a third of them.
    """
    # In "Namespace ID: done", the word "done" has the syntax of a NID, but is not one.
    has_real_nid = is_nid(template.nid) and not _is_no_answer("nid", template.nid)
    if has_real_nid and template.nid != nid:
        return False  # It is about another namespace.
    filled_fields = [text for text in template.texts().values() if text]
    return answers_given(template) <= max(len(filled_fields) / 3, 1)


def answers_given(template: Template) -> int:
    """Return how many prose fields have a real answer."""
    return sum(not _is_no_answer(field, text) for field, text in template.texts().items())


def _is_no_answer(field: str, text: str) -> bool:
    """Whether a field's text is no answer: it is empty, a pointer, or the field's own name."""
    line = text[:200].partition("\n")[0]
    repeats_label = len(line) < 60 and line.lower().rstrip(" .|").endswith(LABELS[field].lower())
    return (
        repeats_label or is_unwritten(text) or says_nothing(line) or bool(_POINTER.fullmatch(line))
    )
