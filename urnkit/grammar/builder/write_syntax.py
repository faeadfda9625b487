"""Describe a design in English, as a first draft of the template's Syntax field (§6.4.2).

`merge` finds this prose in a draft by writing it again. So after any change to the wording, it
takes the prose that was written before for the registrant's own.
"""

from collections.abc import Sequence

from .contents import SCHEMES
from .design import Design, Part, write_length

_LEADING_ZEROS = {
    "count": "Leading zeros count in {}: names that differ in them are different names.",
    "ignored": "Leading zeros do not count in {}: names that differ only in them are equivalent.",
    "refused": "Leading zeros are not allowed in {}.",
}


def write_syntax(design: Design, nid: str, example: str) -> str:
    form = "".join(map(_shown, design.items()))
    opening = "Every name has this form"
    if design.groups():
        opening += ", in which square brackets mark what may be left out"
    paragraphs = [
        f"{opening}:",
        f"   urn:{nid}:{form}",
        "\n".join(f"- {{{part.name}}} is {describe(part)}." for part in design.parts),
        _encoding(design),
        f"An example is {example}",
        _equivalence(design),
        "This namespace gives no meaning of its own to a q-component or an f-component.",
    ]
    return "\n\n".join(paragraphs)


def describe(part: Part) -> str:
    """Return what a part holds, in words that can follow "is"."""
    content = part.content
    scheme = SCHEMES[part.scheme]
    if part.holds == "list":
        values = _joined([f'"{value}"' for value in part.values], "or")
        return f"{content.words} {values}" if len(part.values) > 1 else values
    words = content.words
    if "length" in content.asks:
        length = write_length(*part.bounds) or "one or more"
        words = f"a single character from the {words}" if length == "1" else f"{length} {words}"
    if part.holds == "checked":
        last = "last is a check digit" if scheme.width == 1 else "last two are check digits"
        words += f", of which the {last}"
    if "scheme" in content.asks:
        label = scheme.label
        if "X" in scheme.abnf:
            label += ", in which X stands for ten"
        words += f" ({label})"
    return words


def _shown(item: str | Part) -> str:
    return item if isinstance(item, str) else f"{{{item.name}}}"


def _encoding(design: Design) -> str:
    free = [
        _shown(part)
        for part in design.parts
        if "pct" in part.content.abnf or part.holds == "anything"
    ]
    if not free:
        return "No other characters are allowed."
    return (
        f"In {_joined(free, 'and')}, a character that RFC 8141 does not allow is written in UTF-8 "
        "and percent-encoded."
    )


def _equivalence(design: Design) -> str:
    folded = [_shown(part) for part in design.parts if part.folds_case]
    if design.ignores_case:
        rule = "Letter case does not count: names that differ only in case are equivalent."
    elif folded:
        rule = (
            f"Letter case does not count in {_joined(folded, 'and')}. It counts elsewhere in the "
            "NSS."
        )
    else:
        rule = "Letter case counts in the NSS."
    sentences = [rule]
    for choice, sentence in _LEADING_ZEROS.items():
        numbers = [_shown(part) for part in design.parts if part.leading_zeros == choice]
        if numbers:
            sentences.append(sentence.format(_joined(numbers, "and")))
    return " ".join([*sentences, "Otherwise, URN-equivalence is as in Section 3 of RFC 8141."])


def _joined(items: Sequence[str], conjunction: str) -> str:
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last
