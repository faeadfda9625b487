"""Count the NIDs that a whole document mentions.

The reader uses the counts to supply a NID that a template leaves out, and to warn when the one that
it gives disagrees with the rest of the text.
"""

import re
from collections import Counter
from functools import cached_property
from itertools import islice

from urnkit.urn import is_nid

_OPEN = "[\"'`“‘]"
_CLOSE = "[\"'`”’]"
_NID = "([a-z0-9-]{2,32})"
_IN_A_NAME = re.compile(rf"\burn:{_NID}:", re.I)
# A NID in quotes beside the word "namespace" or "NID". The first two lines match 'the namespace
# "sheets"', and the third matches 'the "sheets" namespace'.
_DECLARED = re.compile(
    rf"\b(?:namespace(?:\s+(?:identifier|ID))?|NID)\)?,?\s+(?:is\s+|of\s+)?"
    rf"{_OPEN}(?:urn:)?{_NID}:?{_CLOSE}"
    rf"|{_OPEN}(?:urn:)?{_NID}:?{_CLOSE}\s+(?:URN\s+)?(?:namespace|NID)\b",
    re.I,
)
# These are used where any NID could stand, so they say nothing about the document's subject.
PLACEHOLDER_NIDS = ("assignednid", "urn-n", "nid", "urn", "example")
_MOST_MENTIONS = 5_000


class NidEvidence:
    """What a document's text suggests about the NID that it is registering."""

    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def declared(self) -> Counter[str]:
        """How often prose calls each NID a namespace, as in: the namespace "sheets"."""
        return self._count(_DECLARED)

    @cached_property
    def used(self) -> Counter[str]:
        """How often each NID appears in a URN."""
        return self._count(_IN_A_NAME)

    def _count(self, pattern: re.Pattern[str]) -> Counter[str]:
        found = islice(pattern.finditer(self._text), _MOST_MENTIONS)
        # Each alternative of a pattern has one group, so the last group that matched is the NID.
        nids = (match[match.lastindex or 0].lower() for match in found)
        return Counter(nid for nid in nids if is_nid(nid) and nid not in PLACEHOLDER_NIDS)

    def likeliest(self) -> str:
        """Return the namespace that the document is mostly about, or ""."""
        # A document may cite many URNs of other namespaces, such as "urn:ietf:…". So prefer the
        # NIDs that the prose calls a namespace, if there are any.
        candidates = self.declared or self.used
        return max(candidates, key=lambda nid: self.declared[nid] + self.used[nid], default="")
