"""Normalise text and addresses in the same way for the search indexes and for searches.

Text loses its letter case and accents, so that "Søren" is found by "soren". An address (URL) gets
its scheme and host in lower case, and is cut to a length that fits the index.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import Protocol
from urllib.parse import unquote

from namespaces.models import Column
from namespaces.names.addresses import site_of
from namespaces.names.quick_models import select_models

ADDRESS_LENGTH = 400  # PostgreSQL limits the size of a row in an index.
# The accents of Latin, Greek and Cyrillic, and the optional vowel marks of Hebrew and Arabic.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]")
# Unicode does not split these into a plain letter and an accent, so they are replaced one by one.
_PLAIN = {"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe", "’": "'"}
_PUNCTUATION = ',;!?"“”„«»'  # It is stripped from both ends of each word of a search.


class SearchableName(Protocol):
    """A Name, or a lighter row that has the three fields in which words are searched."""

    @property
    def urn(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def fields(self) -> dict[str, str]: ...  # its values in its branch's extra columns


def folded(text: str) -> str:
    """Return a text without letter case or accents."""
    if text.isascii():
        return text.lower()
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    for letter, plain in _PLAIN.items():
        text = text.replace(letter, plain)
    return text


def words_in(query: str) -> list[str]:
    """Return the words of a search. Only spaces divide them, so part of a URN stays whole."""
    words = folded(query.replace("\0", " ")).split()
    return list(dict.fromkeys(word.strip(_PUNCTUATION) or word for word in words))


def texts_of(names: Sequence[SearchableName]) -> list[str]:
    """Return the searchable text of each name: its URN, its title and its column values.

    A name keeps its values in columns that have been removed, but those are not searched.
    """
    keys = {key for name in names for key in name.fields}
    column_ids = {int(key.removeprefix("c")) for key in keys}  # The key of column 7 is "c7".
    columns = select_models(Column, "id", column_ids, "AND NOT removed")
    searched_keys = {column.key for column in columns}
    return [_text_of(name, searched_keys) for name in names]


def _text_of(name: SearchableName, searched_keys: set[str]) -> str:
    parts = [name.urn, name.title]
    if "%" in name.urn:  # Add the decoded URN too, so that "café" finds "caf%C3%A9".
        parts.append(unquote(name.urn).replace("\0", " "))
    parts += [value for key, value in name.fields.items() if key in searched_keys]
    return folded(" ".join(parts))


def indexed_address(url: str) -> str:
    """Return an address as the index holds it: cut short, with its scheme and host in lower case.

    "HTTPS://Example.org/Maps" gives "https://example.org/Maps". A search for a URL prefix puts the
    prefix into this form too, and then looks for the entries that start with it.
    """
    site = site_of(url)
    # The result always has a slash after the host, even for "https://example.org?id=1".
    rest = url.removeprefix(site).removeprefix("/")
    return f"{site.lower()}/{rest}"[:ADDRESS_LENGTH]
