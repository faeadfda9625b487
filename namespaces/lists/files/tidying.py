"""Correct common mistakes in a list's URNs and URLs.

https://example.org/urn:example:1    becomes    urn:example:1
urn:example:café                     becomes    urn:example:caf%C3%A9
https://example.org/a b.pdf          becomes    https://example.org/a%20b.pdf

Each correction adds a warning to the caller's list `notes`, which the load's report shows.
"""

import re
import unicodedata
from itertools import groupby
from urllib.parse import quote

from namespaces.names.writing.problems import RowWarning
from urnkit.registration.template.text import quote_excerpt

from .cells import is_link, urn_within

# Text that ends with a file extension, such as "report.pdf" or "copy(2).pdf?page=3".
_ENDS_A_FILE_NAME = re.compile(r".*\w\)?\.\w{2,5}(?:[?#]\S*)?")
# An address that lacks its scheme. It starts with "www.", or has a host such as "example.org" or
# "example.ac.uk". The ending "gz" is excluded, so that "data.tar.gz" is not taken for a host.
_HOST = re.compile(r"(?i)www\.|[\w.-]+\.(?:org|com|net|edu|gov|[\w-]+\.[a-z]{2}(?<!gz))(?:/|$)")
# The start of a remark: a bracket, a label such as "mirror:", punctuation alone, "and" or "or".
_STARTS_A_REMARK = re.compile(r"(?i)[(\[<]|\w+:|\W+$|(?:and|or)$")


def tidy_urn(cell: str, notes: list[RowWarning]) -> str:
    """Return the URN in a cell, taken out of any resolver's link and with its letters encoded."""
    urn = cell.strip()
    if urn[:4].lower() != "urn:":
        # If the cell has no text, try its hyperlink, which only some cells have.
        found = urn_within(urn or getattr(cell, "link", ""))
        if found:
            message = f"{found} is taken from {quote_excerpt(urn, 120)}."
            notes.append(RowWarning("urn-unwrapped", message))
            urn = found
    if not urn.isascii():
        # RFC 8141 §2.2. Only letters, marks and numbers (Unicode's L, M and N) are encoded. A curly
        # quote or an invisible character is a typing error, so it stays, and the URN is refused.
        typed = unicodedata.normalize("NFC", urn)
        encoded = "".join(quote(c) if unicodedata.category(c)[0] in "LMN" else c for c in typed)
        if encoded.isascii():
            notes.append(RowWarning("urn-encoded", f"{typed} is written as {encoded}"))
            return encoded
    return urn


def addresses_in(cell: str, notes: list[RowWarning]) -> list[str]:
    """Return the addresses in a cell. A space within the path of one becomes %20."""
    link = getattr(cell, "link", "")
    if link and not is_link(cell):  # The cell is a hyperlink with a label, such as "See here".
        return [link.strip().replace(" ", "%20")]
    words = cell.split()
    if len(words) <= 1:
        return words
    return [url for line in cell.splitlines() for url in _addresses_on_line(line, notes)]


def _addresses_on_line(line: str, notes: list[RowWarning]) -> list[str]:
    """Return a line's addresses. Any other word is returned too, for validation to refuse."""
    urls: list[str] = []
    # Take the words in runs: those that start with http:// or https://, and those that do not.
    for are_addresses, run in groupby(line.split(), is_link):
        words = list(run)
        continues_last = not are_addresses and urls and _are_rest_of_address(urls[-1], words)
        if not continues_last:
            urls += words
            continue
        # Join the words to the last address, with a %20 for each space that was typed between them.
        # If tabs or other white space stood there, leave a space in it, so that it is refused.
        pieces = [urls[-1], *words]
        as_typed = re.search(" +".join(map(re.escape, pieces)), line)
        urls[-1] = as_typed[0].replace(" ", "%20") if as_typed else " ".join(pieces)
        notes.append(RowWarning("url-space", f"A space is written as %20 in {urls[-1][:200]}"))
    return urls


def _are_rest_of_address(url: str, words: list[str]) -> bool:
    """Return whether these words are the rest of an address, and not a remark about it.

    After https://example.org/annual, the words "report.pdf" and "report" are the rest of the
    address, but "(old copy)" and "www.example.org" are not.
    """
    has_path = url.count("/") >= 3  # Two of the slashes are those of "https://".
    if not has_path or url.endswith((",", ";")):
        return False
    if any("://" in word or _HOST.match(word) for word in words):
        return False
    if _ENDS_A_FILE_NAME.fullmatch(words[-1]):
        return True
    _scheme, _, _host, path = url.split("/", 3)
    if url.endswith("/") or _ENDS_A_FILE_NAME.fullmatch(path):
        return False  # The address is complete without them.
    return not _STARTS_A_REMARK.match(words[0])
