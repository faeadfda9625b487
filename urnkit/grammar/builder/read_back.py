"""Recover the design from rules that the builder wrote, so that the design need not be stored.

This guesses what each part could be, and keeps the guess that writes the same rule. At the end it
writes the whole ABNF again and compares, so hand-written ABNF is never mistaken for a design.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from urnkit.grammar.abnf.tokens import Lexeme, tokenize
from urnkit.grammar.rules.definition import Rules, Step
from urnkit.urn.limits import GRAMMAR_LENGTH

from .contents import CONTENTS, SCHEMES
from .design import LONGEST, MOST_PARTS, Design, DesignError, Part
from .pattern import read_pattern, write_pattern
from .write_rules import NOTES, body, checked_name, write_rules

# The start of a rule that has a length, such as `2*8ALPHA` or `"0" / %x31-39 *4DIGIT`.
_REPEAT = re.compile(
    r'(?:"0" / )?(?P<first>%x31-39 )?(?P<least>\d{0,3})(?P<star>\*?)(?P<most>\d{0,3})'
)


def read_back(rules: Rules) -> Design | None:
    """Return the design that writes this very ABNF, or None if a person has written any of it."""
    if len(rules.abnf) > GRAMMAR_LENGTH:
        return None
    unwrapped = re.sub(r"\n +", " ", rules.abnf)
    lines = (line.partition("=") for line in unwrapped.split("\n"))
    bodies = {name.strip(): text.strip() for name, _, text in lines}
    design = _outline(bodies)
    try:
        read_pattern(write_pattern(design, "xx"))
    except DesignError:
        return None
    for index, part in enumerate(design.parts):
        text = bodies.get(part.name, "")
        if part.holds == "check":
            validated_rule = checked_name(design, design.parts[index - 1])
        else:
            validated_rule = part.name
        candidates = _candidates(part, text, rules, validated_rule)
        found = next((candidate for candidate in candidates if _written(candidate) == text), None)
        if found is None:
            return None
        design = design.with_part(index, found)
    if any(design.faults()) or write_rules(design).abnf != rules.abnf:
        return None
    return design


def _outline(bodies: dict[str, str]) -> Design:
    """Return the parts and the fixed text of the rule NSS. A check digit is marked as one."""
    items: list[str | Part] = []
    for token in tokenize(bodies.get("NSS", ""))[: 8 * MOST_PARTS]:
        inner = tokenize(bodies.get(token.text, "")) if token.kind == "name" else []
        # As in `checked-number = number "-" check`, whose last name is the check digit.
        spans_a_check = len(inner) > 1 and inner[0].text in bodies
        if spans_a_check:
            items += [_item(inner_token) for inner_token in inner[:-1]]
            items.append(_item(inner[-1], holds="check"))
        else:
            items.append(_item(token))
    return Design.of(items)


def _item(token: Lexeme, holds: str = "word") -> str | Part:
    if token.kind == "name":
        return Part(token.text, holds=holds)
    return _unquoted(token) if token.kind == "string" else token.text


def _candidates(part: Part, text: str, rules: Rules, validated_rule: str) -> Iterator[Part]:
    """Yield what a part with this right-hand side might be, the likeliest first."""
    # Several schemes have the same ABNF, so the one that a validator names comes first.
    schemes = sorted(SCHEMES, key=lambda name: Step(name, validated_rule) not in rules.validators)
    if part.holds == "check":
        for scheme in schemes:
            yield replace(part, scheme=scheme)
        return

    folding_steps = (Step("lowercase"), Step("lowercase", part.name))
    folds_case = any(step in rules.equivalence for step in folding_steps)
    part = replace(part, case_counts=not folds_case)
    if "%x31-39" in text:
        part = replace(part, zeros="refused")
    elif Step("ignore-leading-zeros", part.name) in rules.equivalence:
        part = replace(part, zeros="ignored")

    values = tuple(_unquoted(token) for token in tokenize(text) if token.kind == "string")
    if values:
        yield replace(part, holds="list", values=values)
        yield replace(part, holds="list", values=values, case_counts=folds_case)
    for holds, content in CONTENTS.items():
        if set(content.asks) <= {"case", "zeros"}:
            yield replace(part, holds=holds)
    for least, most in _lengths(text):
        if 0 < least <= (most or least) <= LONGEST:
            yield from _candidates_of_length(replace(part, least=least, most=most), schemes)


def _candidates_of_length(part: Part, schemes: list[str]) -> Iterator[Part]:
    """Yield the part with each content that has a length. Check digits add to that length."""
    for holds, content in CONTENTS.items():
        if holds == "checked":
            for scheme in schemes:
                width = SCHEMES[scheme].width
                most = part.most + width if part.most else part.most
                yield replace(part, holds=holds, least=part.least + width, most=most, scheme=scheme)
        elif "length" in content.asks:
            yield replace(part, holds=holds)


def _lengths(text: str) -> Iterator[tuple[int, int | None]]:
    """Yield the least and the most characters that a rule may mean, without any check digits."""
    repeat = _REPEAT.match(text)
    assert repeat is not None  # All of it is optional.
    first = 1 if repeat["first"] else 0
    least = first + int(repeat["least"] or 0)
    if not repeat["star"]:
        yield least, least
    elif repeat["most"]:
        yield least, first + int(repeat["most"])
    else:
        yield least, None
    if first:
        yield 1, 1  # The count may be that of the check digits.


def _written(part: Part) -> str:
    return " ".join(body(part)) + NOTES.get(part.holds, "")


def _unquoted(token: Lexeme) -> str:
    return token.text.removeprefix("%s")[1:-1]
