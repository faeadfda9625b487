"""Normalise names and searches in the same way, so that "Søren" is found by "soren"."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from namespaces.models import Column
from namespaces.names.addresses import site_of
from namespaces.names.quick_models import select_models

ADDRESS_LENGTH = 400  # PostgreSQL limits the size of a row in an index.
# The accents of Latin, Greek and Cyrillic, and the optional vowel marks of Hebrew and Arabic.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]")
# Unicode does not take these apart, but people type them as they do letters with accents.
_PLAIN = {"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe", "’": "'"}
_PUNCTUATION = ',;!?"“”„«»'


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


def texts_of(names: Sequence[Any]) -> list[str]:
    """Return the text in which each name is searched. It leaves out columns that are removed."""
    keys = {key for name in names for key in name.fields}
    columns = select_models(Column, "id", {int(key[1:]) for key in keys}, "AND NOT removed")
    shown = {column.key for column in columns}
    return [_text_of(name, shown) for name in names]


def _text_of(name: Any, shown: set[str]) -> str:
    parts = [name.urn, name.title]
    if "%" in name.urn:
        parts.append(unquote(name.urn).replace("\0", " "))
    parts += [value for key, value in name.fields.items() if key in shown]
    return folded(" ".join(parts))


def indexed_address(url: str) -> str:
    """Return an address as the index holds it: cut short, with its scheme and host in lower case.

    If one address `begins_with` another, then its indexed form starts with the other's.
    """
    site = site_of(url)
    rest = url.removeprefix(site).removeprefix("/")  # A query can follow the host at once.
    return f"{site.lower()}/{rest}"[:ADDRESS_LENGTH]
