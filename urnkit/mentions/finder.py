"""Find the URNs in a text that comes in pieces, in memory that does not grow with it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from urnkit.grammar import RegisteredNamespace, Verdict, check_urn

from .extent import is_enclosed, is_in_compound, token_at
from .innocence import ends_in_colon_of_prose, is_excused, is_pattern, is_used_as_prefix

MARGIN = 8_000  # characters that are kept on each side of a name: more than the longest has
CONTEXT = 200
_START = re.compile(
    r"(?:(?<![A-Za-z0-9$@%.\\:-])(?<![A-Za-z0-9]_)|(?<=\\[nt])|(?<=--)|(?<=[^\w]:))"
    # A doubled colon is a slip in urn::isbn:1, and a path in code such as urn::parse::Error.
    r"urn:(?:[A-Za-z0-9-]|:[A-Za-z0-9-]+:[A-Za-z0-9])",
    re.I | re.A,
)
_SILENCE = re.compile(r"urnkit: ?ignore(-next-line)?\b")
_XML_NAMESPACE = re.compile(r"(?:xmlns(?::[\w.-]+)?|[nN]amespace)=\\?[\"']$|^\s*namespace [\"']$")
_CUTS = re.compile(r"[,;'=(]|--|[-./](?=[a-z]{3,}$)")


class Found(NamedTuple):
    """A URN in a text, which is `text[start:end]`. Lines and columns count from 1."""

    urn: str
    start: int
    end: int
    line: int
    column: int
    verdict: Verdict


class Finder:
    """One that `is_linting` passes over valid prefixes, and what `urnkit: ignore` silences."""

    def __init__(
        self, entries: Mapping[str, RegisteredNamespace], is_linting: bool = False
    ) -> None:
        self.entries, self.is_linting = entries, is_linting
        self.check = lru_cache(2_000)(partial(check_urn, entries=entries))

    def find(self, pieces: Iterable[str]) -> Iterator[Found]:
        text, offset, done = "", 0, 0  # `text` starts at `offset`, and is searched up to `done`
        line, line_start, counted = 1, 0, 0  # as they are at `counted` in `text`

        def count_lines(to: int) -> None:
            nonlocal line, line_start, counted
            if breaks := text.count("\n", counted, to):
                line, line_start = line + breaks, offset + text.rfind("\n", counted, to) + 1
            counted = to

        remaining = iter(pieces)
        piece: str | None = next(remaining, "")
        while piece is not None:
            text, piece = text + piece, next(remaining, None)
            limit = len(text) if piece is None else len(text) - MARGIN
            # One byte for each character, since no search of text that ignores case is as fast.
            plain = text.encode("ascii", "replace").lower()
            while 0 <= (at := plain.find(b"urn:", done)) < limit:
                done = at + 4
                if _START.match(text, at) and (verdict := self._name_at(text, at)) is not None:
                    done, start = at + len(verdict.input), offset + at
                    count_lines(at)
                    if not (self.is_linting and _is_silenced(text, at)):
                        column = start - line_start + 1
                        yield Found(verdict.input, start, offset + done, line, column, verdict)
            if piece is not None and (cut := limit - MARGIN) > 0:
                count_lines(max(cut, counted))
                text, offset = text[cut:], offset + cut
                done, counted = max(done, limit) - cut, counted - cut

    def _name_at(self, text: str, at: int) -> Verdict | None:
        before = text[max(at - CONTEXT, 0) : at].rpartition("\n")[2]
        token = token_at(text, at, before)
        end = at + len(token)
        after = text[end : end + CONTEXT]
        if ends_in_colon_of_prose(token, after, self.check):
            token, after = token[:-1], f":{after}"
        if is_pattern(token, before, after):
            return None
        verdict = self.check(token)
        if verdict.valid or verdict.status == "unregistered":
            return None if self.is_linting and is_used_as_prefix(before, after) else verdict
        if "." in token.split(":")[1] and is_in_compound(before, after):
            return None  # E-invoicing's own standards prescribe such a NID as “cen.eu”.
        is_whole = is_enclosed(text, at, token)
        has_nss = ":" in token[4:]
        if not has_nss and not (is_whole and _XML_NAMESPACE.search(before)):
            return None  # a word about a namespace, or code such as {urn:value}
        if not is_whole:  # The text around it may run on without a space.
            shorter = (self.check(token[: cut.start()]) for cut in islice(_CUTS.finditer(token), 3))
            if (valid := next((each for each in shorter if each.valid), None)) is not None:
                return valid
        return None if is_excused(verdict, before, after, self.check) else verdict


def _is_silenced(text: str, at: int) -> bool:
    start = text.rfind("\n", max(at - MARGIN, 0), at) + 1 or max(at - MARGIN, 0)
    end = text.find("\n", at, at + MARGIN)
    above = max(start - CONTEXT, text.rfind("\n", max(start - CONTEXT, 0), max(start - 1, 0)), 0)
    comments = _SILENCE.finditer(text, above, at + MARGIN if end < 0 else end)
    return any((each.start() < start) == bool(each[1]) for each in comments)
