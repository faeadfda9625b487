"""Turn a design into its ABNF, its validators and its equivalence rules.

A *design* lists the parts of a name and what each holds. Two kinds of part involve check digits:
a "checked" part ends in its own, and a "check" part is the check digit of the part before it.

For `{country}:{number}`, with a country code and digits, the ABNF is:

    NSS     = country ":" number
    country = 2ALPHA ; ISO 3166-1
    number  = 1*DIGIT

Take care when changing this output. `read_back` recognises the builder's rules by writing them
again, so after a change it would treat all the older rules as hand-written.
"""

from itertools import pairwise

from urnkit.grammar.rules.definition import Rules, Step

from .contents import DOMAIN_LABELS, SCHEMES
from .design import CLOSE, OPEN, Design, Part

_LINE_WIDTH = 66  # so that a downloaded template, which indents it, keeps to 72 columns
_NOT_ZERO = "%x31-39"  # the digits 1 to 9
# The comment that ends a part's rule, by what the part holds. Without it, a year would look the
# same as any four digits.
RULE_COMMENTS = {
    "country": " ; ISO 3166-1",
    "year": " ; YYYY",
    "date": " ; YYYY-MM-DD",
    "compact-date": " ; YYYYMMDD",
    "checked": " ; ends in its check",
}


def write_rules(design: Design) -> Rules:
    """Return the rules of a design that has no faults, without examples."""
    # A validator can name only one rule. So a separate check digit and the number before it get an
    # extra rule that spans both: `checked-number = number "-" check`. This maps the check digit's
    # name to that rule's name.
    spanning_rules = {
        part.name: spanning_rule_name(design, before)
        for before, part in pairwise(design.parts)
        if part.holds == "check"
    }
    # Each rule's right-hand side, as a list of pieces, by the rule's name.
    bodies = _outer_bodies(design, spanning_rules)
    validators = []
    for part in design.parts:
        bodies[part.name] = body(part)
        # `asks` lists the choices that a part has. A scheme, such as "luhn", names a validator.
        validator = part.scheme if "scheme" in part.content.asks else part.content.validator
        if validator:
            validators.append(Step(validator, spanning_rules.get(part.name, part.name)))
    margin = max(map(len, bodies))
    comments = {part.name: RULE_COMMENTS.get(part.holds, "") for part in design.parts}
    abnf = "\n".join(
        _wrapped_rule(name.ljust(margin), pieces) + comments.get(name, "")
        for name, pieces in bodies.items()
    )
    return Rules(abnf, validators=tuple(validators), equivalence=_equivalence(design))


def _outer_bodies(design: Design, spanning_rules: dict[str, str]) -> dict[str, list[str]]:
    """Return the right-hand sides of the rule NSS and of each spanning rule, by rule name."""
    bodies: dict[str, list[str]] = {"NSS": []}
    # A stack of unfinished right-hand sides: that of NSS, then one for each open bracket.
    unfinished: list[list[str]] = [bodies["NSS"]]
    for item in design.items():
        if item == OPEN:  # the "[" before an optional part
            unfinished.append([])
        elif item == CLOSE:
            inner = unfinished.pop()
            unfinished[-1].append(f"[ {' '.join(inner)} ]")
        elif isinstance(item, str):  # fixed text
            unfinished[-1].append(_literal(item, is_case_sensitive=not design.ignores_case))
        else:
            pieces = unfinished[-1]
            pieces.append(item.name)
            if name := spanning_rules.get(item.name):
                # Move the digits, any separator and the check digit into the spanning rule.
                has_separator = bool(item.lead)  # `lead` is the fixed text before a part.
                count = 3 if has_separator else 2
                bodies[name] = pieces[-count:]
                pieces[-count:] = [name]
    return bodies


def spanning_rule_name(design: Design, part: Part) -> str:
    """Return the name of the rule that spans a part and its check digit."""
    name = f"checked-{part.name}"
    while any(name.lower() == other.name.lower() for other in design.parts):
        name += "-1"
    return name


def body(part: Part) -> list[str]:
    """Return the right-hand side of a part's rule, in pieces between which a line may break."""
    content = part.content
    scheme = SCHEMES[part.scheme]
    if part.holds == "list":
        first, *others = (_literal(value, part.case_counts) for value in part.values)
        return [first, *(f"/ {other}" for other in others)]
    if part.holds == "check":
        return [scheme.abnf]
    # Use the standard rule UUID, unless the part is itself called "uuid" and would refer to itself.
    if part.holds == "uuid" and part.name.lower() != "uuid":
        return ["UUID"]
    if part.holds == "domain":
        return list(DOMAIN_LABELS)
    least, most = part.bounds
    refuses_zeros = part.leading_zeros == "refused"
    if part.holds == "checked":
        # The part's length includes its check digits, which are written separately.
        least -= scheme.width
        if most is not None:
            most -= scheme.width
        if refuses_zeros:
            return [_without_leading_zero(least, most), scheme.abnf]
        return [_repeat(least, most) + "DIGIT", scheme.abnf]
    if refuses_zeros and part.holds == "dotted":  # numbers with dots, such as 1.2
        number = f'( "0" / {_without_leading_zero(1, None)} )'
        return [number, f'*( "." {number} )']
    if refuses_zeros:
        number = _without_leading_zero(least, most)
        # If one digit is enough, the number 0 itself is allowed.
        return [f'"0" / {number}' if least == 1 else number]
    if "length" in content.asks:
        return [_repeat(least, most) + content.abnf]
    return [content.abnf]


def _literal(text: str, is_case_sensitive: bool) -> str:
    """Quote text. ABNF ignores the case of a string unless it is marked (RFC 7405)."""
    return f'%s"{text}"' if is_case_sensitive and _has_letters(text) else f'"{text}"'


def _has_letters(text: str) -> bool:
    return text.lower() != text.upper()


def _repeat(least: int, most: int | None) -> str:
    """Return an ABNF repeat count, such as "4", "2*8" or "1*"."""
    return str(least) if least == most else f"{least or ''}*{most or ''}"


def _without_leading_zero(least: int, most: int | None) -> str:
    """Return the ABNF for digits of which the first is not a zero."""
    if most == 1:
        return _NOT_ZERO
    most_after_first = None if most is None else most - 1
    return f"{_NOT_ZERO} {_repeat(least - 1, most_after_first)}DIGIT"


def _wrapped_rule(name: str, pieces: list[str]) -> str:
    """Write a rule, wrapped to _LINE_WIDTH.

    On a continuation line, a leading "/" goes under the "=". Any other text goes under the rule's
    first piece.
    """
    lines = [f"{name} = {pieces[0]}"]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < _LINE_WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(" " * (len(name) + (1 if piece.startswith("/") else 3)) + piece)
    return "\n".join(lines)


def _equivalence(design: Design) -> tuple[Step, ...]:
    numbers = (part for part in design.parts if part.leading_zeros == "ignored")
    return (*(Step("ignore-leading-zeros", part.name) for part in numbers), *_case_folding(design))


def _case_folding(design: Design) -> tuple[Step, ...]:
    """Return a "lowercase" step for each part that ignores case, or one for the whole NSS."""
    folded = [part for part in design.parts if part.folds_case]
    if not design.ignores_case:
        return tuple(Step("lowercase", part.name) for part in folded)
    fixed = "".join(part.lead for part in design.parts) + design.tail
    if folded or _has_letters(fixed):
        return (Step("lowercase"),)
    return ()
