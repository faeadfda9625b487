"""Tell a template from a checklist or a summary that only lists its fields."""

import re

from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.urn import is_nid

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
    """Whether it only ticks off, or points to, the answers of the template for that NID."""
    if is_nid(template.nid) and template.nid != nid and not _only_points("nid", template.nid):
        return False
    return answers_given(template) <= max(sum(map(bool, template.texts().values())) / 3, 1)


def _only_points(field: str, text: str) -> bool:
    line = text[:200].partition("\n")[0]
    is_named = len(line) < 60 and line.lower().rstrip(" .|").endswith(LABELS[field].lower())
    return is_named or is_unwritten(text) or says_nothing(line) or bool(_POINTER.fullmatch(line))
