"""Guess which field of a name a column fills, from its heading and its first cells ("samples").

This is for columns whose heading is not a known one. For example, a column headed "Titel" probably
holds titles, and a column of links that all differ probably holds the names' URLs.
"""

import re
from collections.abc import Sequence

from namespaces.models import NameState, Standing

from .cells import is_link, marked
from .state_words import is_status_heading, state_meant

# The registry's own words for a name's state, such as "reserved", and for the standing of an
# assigned name, which is "provisional" or "deprecated".
STATE_WORDS = (*NameState.values, *Standing.values)
# "Title" in several languages, as a whole word. The lookarounds are like \b, but also treat "_" as
# a boundary, so that "dc_title" matches.
_TITLE = re.compile(
    r"(?<![^\W_])(?:tit(?:le|el|re|olo|ul)|t[ií]tulo|tytuł|tittel|otsikko|nimeke|bezeichnung|"
    r"název|название)(?![^\W_])",
    re.I,
)
# These mean a title only as the whole heading. "Donor name" is something else.
_NAME = re.compile(r"label|name|namn|navn|naam|nom|nome|nombre|nazwa|verk|werk|work", re.I)
# "Link" or "address" in several languages, as a whole word.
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
    """Return whether a column seems to hold the URLs to which the names should lead."""
    # A cell counts if it is a hyperlink in a spreadsheet, or if its text is a URL.
    links = [cell.link or cell for cell in map(marked, samples) if cell.link or is_link(cell)]
    if not links:
        return False
    if is_address_heading(heading):
        return len(links) >= len(samples) / 2
    # Under any other heading, every cell must be a link, and most must differ. A link that many
    # rows share is more likely to be something like a licence.
    are_mostly_different = len(set(links)) > len(links) / 2
    return len(links) == len(samples) and are_mostly_different


def _holds_states(heading: str, samples: Sequence[str]) -> bool:
    """Return whether a column seems to hold the names' states.

    Under a heading such as "Status", one recognised word is enough. Under any other heading, every
    sample must be one of STATE_WORDS.
    """
    words = {sample.strip().lower() for sample in samples}
    if is_status_heading(heading) and any(state_meant(heading, word) for word in words):
        return True
    return bool(words) and words <= set(STATE_WORDS)
