"""Recover the design from rules that the builder wrote, so that the design need not be stored.

A *design* lists the parts of a name and what each holds. For example, the rule `year = 4DIGIT ;
YYYY` came from a part that holds a year.

For each part, this module tries every design that it could have had, and keeps the first that
writes the same rule. At the end it writes the whole ABNF again and compares, so hand-written ABNF
is never mistaken for a design.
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

# Matches the repeat count at the start of a rule, such as the "2*8" in `2*8ALPHA`. A number with no
# leading zeros has its `first` digit before the count, as in `"0" / %x31-39 *4DIGIT`.
_REPEAT = re.compile(
    r'(?:"0" / )?(?P<first>%x31-39 )?(?P<least>\d{0,3})(?P<star>\*?)(?P<most>\d{0,3})'
)


def read_back(rules: Rules) -> Design | None:
    """Return the design that writes this very ABNF, or None if a person has written any of it."""
    if len(rules.abnf) > GRAMMAR_LENGTH:
        return None
    unwrapped = re.sub(r"\n +", " ", rules.abnf)  # Put each rule on one line.
    lines = (line.partition("=") for line in unwrapped.split("\n"))
    bodies = {name.strip(): text.strip() for name, _, text in lines}
    design = _outline(bodies)
    try:
        # Check that a registrant could have typed this outline as a pattern. Any NID will do.
        read_pattern(write_pattern(design, "xx"))
    except DesignError:
        return None
    for index, part in enumerate(design.parts):
        text = bodies.get(part.name, "")
        # Find the rule that the part's validator would name. For a separate check digit, that is
        # the rule which spans both it and the number before it.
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
    """Return the parts and the fixed text of the rule NSS. `bodies` has each rule's text, by name.

    What the parts hold is not known yet, except that a separate check digit holds "check".
    """
    items: list[str | Part] = []
    # Read at most eight tokens for each part that a design can have, to limit the work.
    for token in tokenize(bodies.get("NSS", ""))[: 8 * MOST_PARTS]:
        inner = tokenize(bodies.get(token.text, "")) if token.kind == "name" else []
        # In the builder's ABNF, only one kind of inner rule starts with another rule of the
        # grammar: `checked-number = number "-" check`. Its last name is the check digit.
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
        # The equivalence rules may not agree with the ABNF, so try the opposite choice of case too.
        yield replace(part, holds="list", values=values, case_counts=folds_case)
    for holds, content in CONTENTS.items():
        if set(content.asks) <= {"case", "zeros"}:  # It has no length, values or scheme to guess.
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
    first = 1 if repeat["first"] else 0  # A first digit before the count adds one to the length.
    least = first + int(repeat["least"] or 0)
    if not repeat["star"]:
        yield least, least
    elif repeat["most"]:
        yield least, first + int(repeat["most"])
    else:
        yield least, None
    if first:
        # In `%x31-39 2DIGIT`, the two digits may be check digits, after a number of one digit.
        yield 1, 1


def _written(part: Part) -> str:
    """Return the right-hand side that the builder would write for a part, with its comment."""
    return " ".join(body(part)) + NOTES.get(part.holds, "")


def _unquoted(token: Lexeme) -> str:
    """Return the text of a quoted string, without its quotes or a %s before them."""
    return token.text.removeprefix("%s")[1:-1]
