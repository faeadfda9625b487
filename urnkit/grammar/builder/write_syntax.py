"""Describe a design in English, as a first draft of the template's Syntax field (RFC 8141 §6.4.2).

A *design* lists the parts of a name. Each part gets a line such as "- {year} is a year, as YYYY."

`part.holds` names the kind of a part, such as "digits" or "list", and `part.content` describes that
kind. Its `words` are the English for it. Its `asks` are the questions that the form asks about such
a part: "length", for example, or the "scheme" of a check digit.

Take care when changing the wording. To find generated prose in a draft, merge.py generates it again
and compares. After a change, it would take all the older prose for the registrant's own.
"""

from collections.abc import Sequence

from .contents import SCHEMES
from .design import Design, Part
from .typed_answers import write_length

_LEADING_ZEROS = {
    "count": "Leading zeros count in {}: names that differ in them are different names.",
    "ignored": "Leading zeros do not count in {}: names that differ only in them are equivalent.",
    "refused": "Leading zeros are not allowed in {}.",
}


def write_syntax(design: Design, nid: str, example: str) -> str:
    """Return the text of the Syntax field. `example` is a whole URN that fits the design."""
    form = "".join(map(_in_braces, design.items()))  # such as "{year}-{number}"
    opening = "Every name has this form"
    if design.groups():  # It has optional parts.
        opening += ", in which square brackets mark what may be left out"
    paragraphs = [
        f"{opening}:",
        f"   urn:{nid}:{form}",
        "\n".join(f"- {{{part.name}}} is {describe(part)}." for part in design.parts),
        _encoding_sentence(design),
        f"An example is {example}",
        _equivalence_paragraph(design),
        "This namespace gives no meaning of its own to a q-component or an f-component.",
    ]
    return "\n\n".join(paragraphs)


def describe(part: Part) -> str:
    """Return what a part holds, in words that can follow "is"."""
    content = part.content
    if part.holds == "list":
        values = _joined([f'"{value}"' for value in part.values], "or")
        return f"{content.words} {values}" if len(part.values) > 1 else values
    words = content.words
    if "length" in content.asks:
        length = write_length(*part.bounds) or "one or more"
        words = f"a single character from the {words}" if length == "1" else f"{length} {words}"
    scheme = SCHEMES[part.scheme]  # This matters only if the part has a check digit.
    if part.holds == "checked":  # digits that end in their own check digit
        last = "last is a check digit" if scheme.width == 1 else "last two are check digits"
        words += f", of which the {last}"
    if "scheme" in content.asks:
        label = scheme.label
        if "X" in scheme.abnf:
            label += ", in which X stands for ten"
        words += f" ({label})"
    return words


def _in_braces(item: str | Part) -> str:
    """Return a part's name in braces. Fixed text, such as "-", is returned as it is."""
    return item if isinstance(item, str) else f"{{{item.name}}}"


def _encoding_sentence(design: Design) -> str:
    """Return the sentence about percent-encoding."""
    # A part can hold escapes if its ABNF uses `pct-encoded`. A part of the kind "anything" uses
    # `pchar`, which includes `pct-encoded`.
    parts_with_escapes = [
        _in_braces(part)
        for part in design.parts
        if "pct" in part.content.abnf or part.holds == "anything"
    ]
    if not parts_with_escapes:
        return "No other characters are allowed."
    return (
        f"In {_joined(parts_with_escapes, 'and')}, a character that RFC 8141 does not allow is "
        "written in UTF-8 and percent-encoded."
    )


def _equivalence_paragraph(design: Design) -> str:
    """Return the paragraph on when two names are equivalent."""
    folded = [_in_braces(part) for part in design.parts if part.folds_case]
    if design.ignores_case:
        about_case = "Letter case does not count: names that differ only in case are equivalent."
    elif folded:
        about_case = (
            f"Letter case does not count in {_joined(folded, 'and')}. It counts elsewhere in the "
            "NSS."
        )
    else:
        about_case = "Letter case counts in the NSS."
    sentences = [about_case]
    for choice, sentence in _LEADING_ZEROS.items():
        numbers = [_in_braces(part) for part in design.parts if part.leading_zeros == choice]
        if numbers:
            sentences.append(sentence.format(_joined(numbers, "and")))
    return " ".join([*sentences, "Otherwise, URN-equivalence is as in Section 3 of RFC 8141."])


def _joined(items: Sequence[str], conjunction: str) -> str:
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last
