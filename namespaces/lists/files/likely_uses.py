"""Guess the use of a column whose heading is none of ours, from that heading and its first rows."""

import re
from collections.abc import Sequence

from namespaces.models import NameState, Standing

from .cells import is_link, marked
from .state_words import is_status_heading, state_meant

STATE_WORDS = (*NameState.values, *Standing.values)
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
    links = [marked(each).link or each for each in samples if is_link(each) or marked(each).link]
    if not links:
        return False
    if is_address_heading(heading):
        return 2 * len(links) >= len(samples)
    # Links that many rows share, such as those of licences, are not where the names lead.
    return len(links) == len(samples) and 2 * len(set(links)) > len(links)


def _holds_states(heading: str, samples: Sequence[str]) -> bool:
    words = {each.strip().lower() for each in samples}
    if is_status_heading(heading) and any(state_meant(heading, word) for word in words):
        return True
    return bool(words) and words <= set(STATE_WORDS)
