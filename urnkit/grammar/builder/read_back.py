"""Find the design in rules that the builder wrote, so that nothing else need be stored."""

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

_REPEAT = re.compile(
    r'(?:"0" / )?(?P<first>%x31-39 )?(?P<least>\d{0,3})(?P<star>\*?)(?P<most>\d{0,3})'
)


def read_back(rules: Rules) -> Design | None:
    """Return the design that writes this very ABNF, or None if a person has written any of it."""
    if len(rules.abnf) > GRAMMAR_LENGTH:
        return None
    lines = (line.partition("=") for line in re.sub(r"\n +", " ", rules.abnf).split("\n"))
    bodies = {name.strip(): text.strip() for name, _, text in lines}
    design = _outline(bodies)
    try:
        read_pattern(write_pattern(design, "xx"))
    except DesignError:
        return None
    for index, part in enumerate(design.parts):
        text = bodies.get(part.name, "")
        judged = (
            checked_name(design, design.parts[index - 1]) if part.holds == "check" else part.name
        )
        candidates = _candidates(part, text, rules, judged)
        if (found := next((each for each in candidates if _written(each) == text), None)) is None:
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
        spans_a_check = len(inner) > 1 and inner[0].text in bodies
        for each in inner if spans_a_check else [token]:
            if each.kind == "name":
                holds = "check" if spans_a_check and each is inner[-1] else "word"
                items.append(Part(each.text, holds=holds))
            else:
                items.append(_unquoted(each) if each.kind == "string" else each.text)
    return Design.of(items)


def _candidates(part: Part, text: str, rules: Rules, judged: str) -> Iterator[Part]:
    """Yield what a part with this right-hand side might be. Validators name it as `judged`."""
    folds = {Step("lowercase"), Step("lowercase", part.name)} & set(rules.equivalence)
    schemes = sorted(SCHEMES, key=lambda name: Step(name, judged) not in rules.validators)
    if part.holds == "check":
        yield from (replace(part, scheme=scheme) for scheme in schemes)
        return
    part = replace(part, case_counts=not folds)
    if "%x31-39" in text:
        part = replace(part, zeros="refused")
    elif Step("ignore-leading-zeros", part.name) in rules.equivalence:
        part = replace(part, zeros="ignored")
    if values := tuple(_unquoted(each) for each in tokenize(text) if each.kind == "string"):
        yield replace(part, holds="list", values=values)
        yield replace(part, holds="list", values=values, case_counts=bool(folds))
    yield from (
        replace(part, holds=key)
        for key, each in CONTENTS.items()
        if set(each.asks) <= {"case", "zeros"}
    )
    for least, most in _lengths(text):
        if 0 < least <= (most or least) <= LONGEST:
            for key in (key for key, each in CONTENTS.items() if "length" in each.asks):
                for scheme in schemes if key == "checked" else [part.scheme]:
                    extra = SCHEMES[scheme].width if key == "checked" else 0
                    top = most and most + extra
                    yield replace(part, holds=key, least=least + extra, most=top, scheme=scheme)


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
