"""From a design to its ABNF, its validators and its equivalence rules."""

from itertools import pairwise

from urnkit.grammar.rules.definition import Rules, Step

from .contents import DOMAIN_LABELS, SCHEMES
from .design import CLOSE, OPEN, Design, Part

_WIDTH = 66  # so that a downloaded template, which indents it, keeps to 72 columns
_NOT_ZERO = "%x31-39"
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
    groups: list[list[str]] = [rules["NSS"]]  # the NSS, then each bracket that is open
    for item in design.items():
        if item == OPEN:
            groups.append([])
        elif item == CLOSE:
            inner = groups.pop()
            groups[-1].append(f"[ {' '.join(inner)} ]")
        elif isinstance(item, str):
            groups[-1].append(_literal(item, exact))
        else:
            groups[-1].append(item.name)
            if name := checked.get(item.name):
                # A validator takes one part, so a rule spans the digits and their check.
                span = slice(-3 if item.lead else -2, None)
                rules[name], groups[-1][span] = groups[-1][span], [name]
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
    if part.holds == "uuid" and part.name.lower() != "uuid":
        return ["UUID"]  # A part of that very name must spell the standard rule out.
    if part.holds == "domain":
        return list(DOMAIN_LABELS)
    least, most = part.bounds
    refuses_zeros = part.leading_zeros == "refused"
    if part.holds == "checked":
        least, most = least - scheme.width, most and most - scheme.width
        digits = _unpadded(least, most) if refuses_zeros else _repeat(least, most) + "DIGIT"
        return [digits, scheme.abnf]
    if refuses_zeros and part.holds == "dotted":
        number = f'( "0" / {_unpadded(1, None)} )'
        return [number, f'*( "." {number} )']
    if refuses_zeros:
        return [f'"0" / {_unpadded(least, most)}' if least == 1 else _unpadded(least, most)]
    return [_repeat(least, most) + content.abnf if "length" in content.asks else content.abnf]


def _literal(text: str, exact: bool) -> str:
    """Quote text. ABNF ignores the case of a string unless it is marked (RFC 7405)."""
    return f'%s"{text}"' if exact and text.lower() != text.upper() else f'"{text}"'


def _repeat(least: int, most: int | None) -> str:
    return str(least) if least == most else f"{least or ''}*{most or ''}"


def _unpadded(least: int, most: int | None) -> str:
    """Return the ABNF for digits of which the first is not a zero."""
    if most == 1:
        return _NOT_ZERO
    return f"{_NOT_ZERO} {_repeat(least - 1, most and most - 1)}DIGIT"


def _rule(name: str, pieces: list[str]) -> str:
    lines = [f"{name} = {pieces[0]}"]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(" " * (len(name) + (1 if piece.startswith("/") else 3)) + piece)
    return "\n".join(lines)


def _equivalence(design: Design) -> tuple[Step, ...]:
    numbers = (part for part in design.parts if part.leading_zeros == "ignored")
    return (*(Step("ignore-leading-zeros", part.name) for part in numbers), *_case_folding(design))


def _case_folding(design: Design) -> tuple[Step, ...]:
    folded = [part for part in design.parts if part.folds_case]
    if not design.ignores_case:
        return tuple(Step("lowercase", part.name) for part in folded)
    fixed = "".join(part.lead for part in design.parts) + design.tail
    return (Step("lowercase"),) if folded or fixed.lower() != fixed.upper() else ()
