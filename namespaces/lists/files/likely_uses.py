"""Guess the use of a column with an unknown heading, from that heading and the first cells.

For example, a column headed "Titel" holds titles, and a column of differing links holds addresses.
"""

import re
from collections.abc import Sequence

from namespaces.models import NameState, Standing

from .cells import is_link, marked
from .state_words import is_status_heading, state_meant

STATE_WORDS = (*NameState.values, *Standing.values)
# The lookarounds are word boundaries that also count "_" as a space, so "dc_title" matches.
_TITLE = re.compile(
    r"(?<![^\W_])(?:tit(?:le|el|re|olo|ul)|t[ií]tulo|tytuł|tittel|otsikko|nimeke|bezeichnung|"
    r"název|название)(?![^\W_])",
    re.I,
)
# These mean a title only as the whole heading. "Donor name" is something else.
_NAME = re.compile(r"label|name|namn|navn|naam|nom|nome|nombre|nazwa|verk|werk|work", re.I)
_ADDRESS = re.compile(
    r"(?<![^\W_])(?:link|links|url|uri|address|adresse|location|target|lien|enlace|länk|linkki)"
    r"(?![^\W_])",
    re.I,
)


def likely_use(heading: str, samples: Sequence[str]) -> str:
    """Return "url", "title", "state", or "" for no guess."""
    if _holds_addresses(heading, samples):
        return "url"
    if _TITLE.search(heading) or _NAME.fullmatch(heading):
        return "title"
    if _holds_states(heading, samples):
        return "state"
    return ""


def is_address_heading(heading: str) -> bool:
    return bool(_ADDRESS.search(heading))


def _holds_addresses(heading: str, samples: Sequence[str]) -> bool:
    links = [cell.link or cell for cell in map(marked, samples) if cell.link or is_link(cell)]
    if not links:
        return False
    if is_address_heading(heading):
        return len(links) >= len(samples) / 2
    # Links that many rows share, such as those of licences, are not where the names lead.
    are_mostly_different = len(set(links)) > len(links) / 2
    return len(links) == len(samples) and are_mostly_different


def _holds_states(heading: str, samples: Sequence[str]) -> bool:
    words = {sample.strip().lower() for sample in samples}
    if is_status_heading(heading) and any(state_meant(heading, word) for word in words):
        return True
    return bool(words) and words <= set(STATE_WORDS)
