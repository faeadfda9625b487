"""Find the URNs in a text, for `urnkit.find` and `urnkit lint`.

The text may come in pieces. Only a window of it is kept, so a huge file takes little memory.
"""

import re
from collections.abc import Generator, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from urnkit.grammar import RegisteredNamespace, Verdict, check_urn

from .extent import is_enclosed, is_in_compound, token_at
from .false_alarms import ends_in_colon_of_prose, is_false_alarm, is_pattern, is_used_as_prefix

# The window keeps this many characters on each side of where a name starts. No URN is this long.
MARGIN = 8_000
# This many characters on each side of a name are read to decide whether it is really a name.
CONTEXT_CHARACTERS = 200
_MOST_SHORTER_TRIES = 3  # how many shorter readings of an invalid name are checked
# Matches the start of a URN.
_START = re.compile(
    # "urn:" must start a word, which rules out "return:x", "$urn:x" and "my_urn:x".
    r"(?:(?<![A-Za-z0-9$@%.\\:-])(?<![A-Za-z0-9]_)"
    # It may also follow an escape such as "\n", a "--", or a colon that does not end a word.
    r"|(?<=\\[nt])|(?<=--)|(?<=[^\w]:))"
    # A NID must follow. The typing mistake urn::isbn:1 matches too, so that it is reported, but a
    # path in code such as urn::parse::Error does not.
    r"urn:(?:[A-Za-z0-9-]|:[A-Za-z0-9-]+:[A-Za-z0-9])",
    re.I | re.A,
)
_IGNORE_COMMENT = re.compile(r"urnkit: ?ignore(-next-line)?\b")
# Matches the text before the name of a namespace in XML or YANG, such as `xmlns:a="`.
_XML_NAMESPACE = re.compile(r"(?:xmlns(?::[\w.-]+)?|[nN]amespace)=\\?[\"']$|^\s*namespace [\"']$")
# Places where a name may really end if the text after it follows without a space: at punctuation,
# or before an ending such as ".xsd".
_POSSIBLE_END = re.compile(r"[,;'=(]|--|[-./](?=[a-z]{3,}$)")


class Found(NamedTuple):
    """A URN in a text, which is `text[start:end]`. Lines and columns count from 1."""

    urn: str
    start: int
    end: int
    line: int
    column: int
    verdict: Verdict


class _Window:
    """The part of a long text that is in memory, and its position in the whole text."""

    def __init__(self) -> None:
        self.text = ""
        self.offset = 0  # where `text` starts in the whole text
        self._counted_to = 0  # the index in `text` up to which lines have been counted
        self._line = 1  # the number of the line at that index
        self._line_offset = 0  # where that line starts in the whole text

    def line_and_column(self, index: int) -> tuple[int, int]:
        """Return the position of `text[index]`. Each call must ask about a later index."""
        self._count_lines(index)
        return self._line, self.offset + index - self._line_offset + 1

    def drop_start(self, length: int) -> None:
        """Forget the first `length` characters."""
        self._count_lines(max(length, self._counted_to))
        self.text = self.text[length:]
        self.offset += length
        self._counted_to -= length

    def _count_lines(self, end: int) -> None:
        if line_breaks := self.text.count("\n", self._counted_to, end):
            self._line += line_breaks
            self._line_offset = self.offset + self.text.rfind("\n", self._counted_to, end) + 1
        self._counted_to = end


class Finder:
    """Finds URNs, and checks each against the namespaces in `entries`.

    With `is_linting`, it also skips valid names that are used as prefixes, and lines that a
    `urnkit: ignore` comment silences.
    """

    def __init__(
        self, entries: Mapping[str, RegisteredNamespace], is_linting: bool = False
    ) -> None:
        self.entries = entries
        self.is_linting = is_linting
        self.check = lru_cache(2_000)(partial(check_urn, entries=entries))

    def find(self, pieces: Iterable[str]) -> Iterator[Found]:
        """Yield each URN in the text that the pieces make up."""
        window = _Window()
        searched_to = 0  # an index in the window's text
        remaining = iter(pieces)
        window.text = next(remaining, "")
        for next_piece in remaining:
            # A name that starts near the end may go on in the next piece, so it has to wait.
            limit = len(window.text) - MARGIN
            # `_search` yields the URNs, and then returns the index at which to go on.
            searched_to = yield from self._search(window, searched_to, limit)
            # Drop what has been searched, but keep a margin of it as context for the next name.
            unneeded = limit - MARGIN
            if unneeded > 0:
                window.drop_start(unneeded)
                searched_to = max(searched_to, limit) - unneeded
            window.text += next_piece
        yield from self._search(window, searched_to, len(window.text))

    def _search(self, window: _Window, position: int, limit: int) -> Generator[Found, None, int]:
        """Yield the URNs that start from `position` up to `limit`. Return where to go on from."""
        text = window.text
        # Lower-casing and searching bytes is the fastest way to ignore case. "replace" turns each
        # non-ASCII character into one byte, so the indexes stay the same as in `text`.
        lowered = text.encode("ascii", "replace").lower()
        while True:
            start = lowered.find(b"urn:", position)
            if start == -1 or start >= limit:
                return position
            position = start + len("urn:")
            if not _START.match(text, start):
                continue
            verdict = self._name_at(text, start)
            if verdict is None:
                continue
            position = start + len(verdict.input)
            if self.is_linting and _is_silenced(text, start):
                continue
            line, column = window.line_and_column(start)
            offset = window.offset
            yield Found(verdict.input, offset + start, offset + position, line, column, verdict)

    def _name_at(self, text: str, start: int) -> Verdict | None:
        """Return the verdict on the URN that starts here, or None if no name is meant."""
        before = text[max(start - CONTEXT_CHARACTERS, 0) : start].rpartition("\n")[2]
        token = token_at(text, start, before)  # the text that looks like a URN
        end = start + len(token)
        after = text[end : end + CONTEXT_CHARACTERS]
        if ends_in_colon_of_prose(token, after, self.check):  # The colon belongs to the sentence.
            token = token[:-1]
            after = f":{after}"
        if is_pattern(token, before, after):  # such as "urn:uuid:{id}"
            return None
        verdict = self.check(token)
        if verdict.valid or verdict.status == "unregistered":
            if self.is_linting and is_used_as_prefix(before, after):
                return None
            return verdict

        # The token is invalid. Before reporting it, rule out that it was never meant as a name.
        nid = token.split(":")[1]
        if "." in nid and is_in_compound(before, after):
            # E-invoicing standards join several names into one identifier, and require malformed
            # NIDs such as "cen.eu" there. The author cannot change those.
            return None
        is_whole = is_enclosed(text, start, token)  # Quotes or brackets show where it ends.
        has_nss = token.count(":") > 1
        # Without an NSS, the token is usually a mention such as "urn:isbn", or code such as
        # {urn:value}. It is reported only where a whole name is required, as in xmlns="urn:books".
        if not has_nss and not (is_whole and _XML_NAMESPACE.search(before)):
            return None
        if not is_whole:  # The token may have taken in following text, so try cutting it shorter.
            for possible_end in islice(_POSSIBLE_END.finditer(token), _MOST_SHORTER_TRIES):
                shorter = self.check(token[: possible_end.start()])
                if shorter.valid:
                    return shorter
        if is_false_alarm(verdict, before, after, self.check):
            return None
        return verdict


def _is_silenced(text: str, index: int) -> bool:
    """Return whether this line has `urnkit: ignore`, or the one above has `ignore-next-line`."""
    # Every search is bounded, since a minified file is one huge line.
    earliest = max(index - MARGIN, 0)
    line_start = max(text.rfind("\n", earliest, index) + 1, earliest)
    line_end = text.find("\n", index, index + MARGIN)
    if line_end == -1:
        line_end = index + MARGIN
    earliest_above = max(line_start - CONTEXT_CHARACTERS, 0)
    above_start = max(text.rfind("\n", earliest_above, max(line_start - 1, 0)), earliest_above)
    for comment in _IGNORE_COMMENT.finditer(text, above_start, line_end):
        is_on_line_above = comment.start() < line_start
        is_for_next_line = comment[1] is not None
        if is_on_line_above and is_for_next_line:
            return True
        if not is_on_line_above and not is_for_next_line:
            return True
    return False
