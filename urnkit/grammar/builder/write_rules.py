"""From a design to its ABNF, its validators and its equivalence rules."""

from itertools import pairwise

from urnkit.grammar.rules.definition import Rules, Step

from .contents import SCHEMES
from .design import Design, Part, Stretch

_WIDTH = 66  # so that a downloaded template, which indents it, keeps to 72 columns
# The ABNF alone would not tell these from plain digits or letters.
NOTES = {
    "country": " ; ISO 3166-1",
    "year": " ; YYYY",
    "date": " ; YYYY-MM-DD",
    "compact-date": " ; YYYYMMDD",
    "checked": " ; ends in its check",
}


def write_rules(design: Design) -> Rules:
    """Return the rules of a design that has no faults, without examples."""
    exact = not design.ignores_case
    checked = {
        part.name: checked_name(design, before)
        for before, part in pairwise(design.parts)
        if part.holds == "check"
    }
    rules: dict[str, list[str]] = {"NSS": []}
    for stretch in design.stretches():
        elements = _elements(stretch, exact)
        for index, item in enumerate(stretch.items):
            if isinstance(item, Part) and item.name in checked:
                # A validator takes one part, so a rule spans the digits and their check.
                span = slice(index - (2 if item.lead else 1), index + 1)
                rules[checked[item.name]] = elements[span]
                elements[span] = [checked[item.name]]
        rules["NSS"] += [f"[ {' '.join(elements)} ]"] if stretch.optional else elements
    validators = []
    for part in design.parts:
        rules[part.name] = body(part)
        if name := part.scheme if "scheme" in part.content.asks else part.content.validator:
            validators.append(Step(name, checked.get(part.name, part.name)))
    margin = max(map(len, rules))
    notes = {part.name: NOTES.get(part.holds, "") for part in design.parts}
    abnf = "\n".join(
        _rule(name.ljust(margin), pieces) + notes.get(name, "") for name, pieces in rules.items()
    )
    return Rules(abnf, validators=tuple(validators), equivalence=_equivalence(design))


def checked_name(design: Design, part: Part) -> str:
    """Return the name of the rule that spans a part and its check digit."""
    name = f"checked-{part.name}"
    while any(name.lower() == other.name.lower() for other in design.parts):
        name += "-1"
    return name


def body(part: Part) -> list[str]:
    """Return the right-hand side of a part's rule, in pieces between which a line may break."""
    content, scheme = part.content, SCHEMES[part.scheme]
    if part.holds == "list":
        first, *others = (_literal(value, part.case_counts) for value in part.values)
        return [first, *(f"/ {other}" for other in others)]
    if part.holds == "check":
        return [scheme.abnf]
    least, most = part.bounds
    if part.holds == "checked":
        return [_repeat(least - scheme.width, most and most - scheme.width) + "DIGIT", scheme.abnf]
    return [_repeat(least, most) + content.abnf if "length" in content.asks else content.abnf]


def _elements(stretch: Stretch, exact: bool) -> list[str]:
    return [_literal(each, exact) if isinstance(each, str) else each.name for each in stretch.items]


def _literal(text: str, exact: bool) -> str:
    """Quote text. ABNF ignores the case of a string unless it is marked (RFC 7405)."""
    return f'%s"{text}"' if exact and text.lower() != text.upper() else f'"{text}"'


def _repeat(least: int, most: int | None) -> str:
    return str(least) if least == most else f"{least}*{most or ''}"


def _rule(name: str, pieces: list[str]) -> str:
    lines = [f"{name} = {pieces[0]}"]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(" " * (len(name) + (1 if piece.startswith("/") else 3)) + piece)
    return "\n".join(lines)


def _equivalence(design: Design) -> tuple[Step, ...]:
    folded = [part for part in design.parts if part.has_letters and not part.case_counts]
    if not design.ignores_case:
        return tuple(Step("lowercase", part.name) for part in folded)
    fixed = "".join(part.lead for part in design.parts) + design.tail
    return (Step("lowercase"),) if folded or fixed.lower() != fixed.upper() else ()
