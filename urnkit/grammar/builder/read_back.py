"""Recover the design from rules that the builder wrote, so that the design need not be stored.

A *design* lists the Parts of a name. Each Part has one ABNF rule, and the rule's right-hand side
shows what kind of text the Part `holds`:

    2*8ALPHA                          holds="letters", least=2, most=8
    4DIGIT ; YYYY                     holds="year"
    "map" / "book"                    holds="list", values=("map", "book")
    "0" / %x31-39 *4DIGIT             holds="digits", least=1, most=5, zeros="refused"
    7DIGIT DIGIT ; ends in its check  holds="checked", least=8, most=8

A "checked" part ends in its own check digit. A "check" part is different: it is only a check
digit, for the part before it. A *scheme*, such as "luhn", is a way to compute a check digit.

For each rule, this module makes candidate Parts, and keeps the first for which the builder would
write that same rule. At the end it writes the whole ABNF again and compares, so hand-written ABNF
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
from .faults import faults_of
from .pattern import read_pattern, write_pattern
from .write_rules import RULE_COMMENTS, body, spanning_rule_name, write_rules

# Matches a right-hand side up to the end of its repeat count. The first two pieces appear only if
# leading zeros are refused, as in `"0" / %x31-39 *4DIGIT`.
_REPEAT = re.compile(
    r'(?:"0" / )?'  # the number 0 itself
    r"(?P<nonzero_digit>%x31-39 )?"  # one digit from 1 to 9
    r"(?P<least>\d{0,3})(?P<star>\*?)(?P<most>\d{0,3})"  # the count, such as "4", "*4" or "2*8"
)


def read_back(rules: Rules) -> Design | None:
    """Return the design that writes this very ABNF, or None if a person has written any of it."""
    if len(rules.abnf) > GRAMMAR_LENGTH:
        return None
    unwrapped = re.sub(r"\n +", " ", rules.abnf)  # Put each rule on one line.
    lines = (line.partition("=") for line in unwrapped.split("\n"))
    bodies = {name.strip(): text.strip() for name, _, text in lines}  # {"year": "4DIGIT ; YYYY"}
    design = _outline(bodies)
    try:
        # Check that a registrant could have typed this outline as a pattern. Any NID will do.
        read_pattern(write_pattern(design, "xx"))
    except DesignError:
        return None
    for index, part in enumerate(design.parts):
        text = bodies.get(part.name, "")
        # A validator names the rule whose text it tests, which is usually the part's own rule. But
        # a "check" part is tested together with its number, in a rule such as `checked-number`.
        if part.holds == "check":
            validated_rule = spanning_rule_name(design, design.parts[index - 1])
        else:
            validated_rule = part.name
        candidates = _candidates(part, text, rules, validated_rule)
        found = next((candidate for candidate in candidates if _written(candidate) == text), None)
        if found is None:
            return None
        design = design.with_part(index, found)
    if any(faults_of(design)) or write_rules(design).abnf != rules.abnf:
        return None
    return design


def _outline(bodies: dict[str, str]) -> Design:
    """Return a design with only the part names and the fixed text that the rule NSS shows.

    `bodies` maps each rule's name to its right-hand side. A separate check digit is recognised
    here, and holds "check". Every other part holds the default, "word", until its own rule is read.
    """
    items: list[str | Part] = []
    # Read at most eight tokens for each part that a design can have, to limit the work.
    for token in tokenize(bodies.get("NSS", ""))[: 8 * MOST_PARTS]:
        inner = tokenize(bodies.get(token.text, "")) if token.kind == "name" else []
        # NSS may use a rule that joins two parts: `checked-number = number "-" check`. Only such a
        # rule starts with the name of another rule. Its last token is the check digit.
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
    # Several schemes have the same ABNF, so first try any scheme that the rules use as a validator.
    used = [scheme for scheme in SCHEMES if Step(scheme, validated_rule) in rules.validators]
    schemes = used + [scheme for scheme in SCHEMES if scheme not in used]
    if part.holds == "check":
        for scheme in schemes:
            yield replace(part, scheme=scheme)
        return

    # Letter case matters, unless an equivalence rule lower-cases the whole NSS or this part.
    lowercasing = (Step("lowercase"), Step("lowercase", part.name))
    is_case_sensitive = not any(step in rules.equivalence for step in lowercasing)
    part = replace(part, case_counts=is_case_sensitive)
    if "%x31-39" in text:  # The first digit must be from 1 to 9.
        part = replace(part, zeros="refused")
    elif Step("ignore-leading-zeros", part.name) in rules.equivalence:
        part = replace(part, zeros="ignored")

    values = tuple(_unquoted(token) for token in tokenize(text) if token.kind == "string")
    if values:
        yield replace(part, holds="list", values=values)
        # A case-sensitive list is written as %s"map". Someone may have edited the equivalence rules
        # so that they disagree with the ABNF about case, so try the opposite setting too.
        yield replace(part, holds="list", values=values, case_counts=not is_case_sensitive)
    # CONTENTS lists all that a part can hold, and `asks` names the settings that each content has.
    # Case and zeros are known by now, so a content with no other setting, such as a year, is ready.
    for holds, content in CONTENTS.items():
        if set(content.asks) <= {"case", "zeros"}:
            yield replace(part, holds=holds)
    for least, most in _lengths(text):
        is_allowed_length = 0 < least <= (most or least) <= LONGEST
        if is_allowed_length:
            yield from _candidates_of_length(replace(part, least=least, most=most), schemes)


def _candidates_of_length(part: Part, schemes: list[str]) -> Iterator[Part]:
    """Yield the part with each content that has a length. Check digits add to that length."""
    for holds, content in CONTENTS.items():
        if holds == "checked":
            for scheme in schemes:
                width = SCHEMES[scheme].width  # the number of check digits
                most = part.most + width if part.most else part.most
                yield replace(part, holds=holds, least=part.least + width, most=most, scheme=scheme)
        elif "length" in content.asks:
            yield replace(part, holds=holds)


def _lengths(text: str) -> Iterator[tuple[int, int | None]]:
    """Yield each length that a right-hand side may mean, as (least, most), without check digits.

    `2*8ALPHA` gives (2, 8), and `1*DIGIT` gives (1, None).
    """
    repeat = _REPEAT.match(text)
    assert repeat is not None  # All of it is optional.
    uncounted = 1 if repeat["nonzero_digit"] else 0  # `%x31-39 2DIGIT` has three digits, not two.
    least = uncounted + int(repeat["least"] or 0)
    if not repeat["star"]:
        yield least, least
    elif repeat["most"]:
        yield least, uncounted + int(repeat["most"])
    else:
        yield least, None
    if repeat["nonzero_digit"]:
        # `%x31-39 2DIGIT` has a second reading, in which `2DIGIT` is a pair of check digits. The
        # number before them then has exactly one digit.
        yield 1, 1


def _written(part: Part) -> str:
    """Return the right-hand side that the builder would write for a part, with its comment."""
    return " ".join(body(part)) + RULE_COMMENTS.get(part.holds, "")


def _unquoted(token: Lexeme) -> str:
    """Return the text of a quoted string, without its quotes or a %s before them."""
    return token.text.removeprefix("%s")[1:-1]
