"""Pick the version out of the words that people put around it, as in "Version 2 (draft)"."""

import re

from urnkit.registration.template.text import PUNCTUATION, has_words

# "2", "v2.0" or "2nd". The groups are the whole number and anything after its point.
VERSION_NUMBER = re.compile(
    r"(?<![\w.-])v?(\d{1,9})((?:\.\d+)*)(?:st|nd|rd|th)?(?![\w-])", re.I | re.A
)
_ORDINALS = {"one": 1, "first": 1, "initial": 1, "two": 2, "second": 2, "three": 3, "third": 3}
VERSION_LABEL = re.compile(
    r"(?:(?:this is |registration\s+)?(?:version|revision|\bver\.|\brev\.)(?:\s+(?:number|no\.))?"
    r"|registration number)[^\w(]{0,4}\s*",
    re.I,
)


def read_version(text: str) -> tuple[int | None, bool]:
    """Return the version or None, and whether the text says more than that."""
    word = text.strip(PUNCTUATION).lower()
    if word in _ORDINALS:
        return _ORDINALS[word], False
    match = VERSION_NUMBER.search(text)
    if match is None:
        return None, True
    version = int(match[1])
    before = VERSION_LABEL.sub("", text[: match.start()])
    if version < 1 or has_words(before):  # A number after other words may be anything.
        return None, True
    has_minor_number = bool(match[2].strip(".0"))  # "2.1" has one, and "2.0" does not.
    return version, has_minor_number or has_words(text[match.end() :])
