"""Mend what people's lists often get wrong in a URN or an address, and say so."""

import re
import unicodedata
from itertools import groupby
from urllib.parse import quote

from namespaces.names.writing.problems import RowWarning
from urnkit.registration.template.text import quote_excerpt

from .cells import is_link, urn_within

_ENDS_A_FILE_NAME = re.compile(r".*\w\)?\.\w{2,5}(?:[?#]\S*)?")
_HOST = re.compile(r"(?i)www\.|[\w.-]+\.(?:org|com|net|edu|gov|[\w-]+\.[a-z]{2}(?<!gz))(?:/|$)")
_STANDS_ALONE = re.compile(r"(?i)[(\[<]|\w+:|\W+$|(?:and|or)$")


def tidy_urn(cell: str, notes: list[RowWarning]) -> str:
    urn = cell.strip()
    if urn[:4].lower() != "urn:" and (found := urn_within(urn or getattr(cell, "link", ""))):
        notes.append(
            RowWarning("urn-unwrapped", f"{found} is taken from {quote_excerpt(urn, 120)}.")
        )
        urn = found
    if not urn.isascii():
        # RFC 8141 §2.2. A curly quote or an invisible character is a slip, and stays one.
        letters = unicodedata.normalize("NFC", urn)
        encoded = "".join(quote(c) if unicodedata.category(c)[0] in "LMN" else c for c in letters)
        if encoded.isascii():
            notes.append(RowWarning("urn-encoded", f"{letters} is written as {encoded}"))
            return encoded
    return urn


def addresses_in(cell: str, notes: list[RowWarning]) -> list[str]:
    """Return the addresses in a cell. A space within the path of one becomes %20."""
    if (link := getattr(cell, "link", "")) and not is_link(cell):
        return [link.strip().replace(" ", "%20")]
    words = cell.split()
    if not words[1:]:
        return words
    urls = list[str]()
    for line in cell.splitlines():
        start = len(urls)
        for is_address, group in groupby(line.split(), is_link):
            run = list(group)
            if is_address or len(urls) == start or not _goes_on(urls[-1], run):
                urls += run
                continue
            whole = re.search(" +".join(map(re.escape, [urls[-1], *run])), line)
            urls[-1] = whole[0].replace(" ", "%20") if whole else " ".join([urls[-1], *run])
            notes.append(RowWarning("url-space", f"A space is written as %20 in {urls[-1][:200]}"))
    return urls


def _goes_on(url: str, words: list[str]) -> bool:
    """Return whether these words are the rest of an address, and no remark on it."""
    if url.count("/") < 3 or url.endswith((",", ";")) or any("://" in each for each in words):
        return False
    if any(map(_HOST.match, words)):
        return False
    is_whole = url.endswith("/") or _ENDS_A_FILE_NAME.fullmatch(url.split("/", 3)[3])
    if _ENDS_A_FILE_NAME.fullmatch(words[-1]):
        return True
    return not (is_whole or _STANDS_ALONE.match(words[0]))
