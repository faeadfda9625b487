"""Turn recursion at the start or the end of a rule into repetition (Arden's rule).

For example, `list = item "," list / item` becomes `*(item ",") item`. Recursion in the middle, as
in `nested = "(" nested ")" / "x"`, is not solved: in general no regular expression can match it.

While a rule is being solved, each of its references to itself is a Variable. An expression's
`variables` are the names of all those inside it. EMPTY matches only the empty string, and NOTHING
matches no string at all.
"""

from .budget import Budget
from .expression import (
    EMPTY,
    NOTHING,
    Choice,
    Concat,
    Expression,
    Repeat,
    Variable,
    choice,
    repeat,
    sequence,
)


def solve(name: str, body: Expression, budget: Budget) -> Expression | None:
    """Return a rule's body without recursion, or None if the rule uses itself in its middle.

    The alternatives of the rule X are sorted into the four kinds on the first line, and then
    rewritten as on the second:

        X = prefix X / X suffix / X infix X / base
        X = term *(infix term), where term = *prefix base *suffix
    """
    # Split by whether an alternative ends with X, and then each half by whether it starts with X.
    before_final_x, without_final_x = _split(body, name, budget, at_end=True)
    infix, prefix = _split(before_final_x, name, budget, at_end=False)
    suffix, base = _split(without_final_x, name, budget, at_end=False)
    term = sequence(repeat(prefix), base, repeat(suffix))
    solved = term if infix is NOTHING else sequence(term, repeat(sequence(infix, term)))
    return None if name in solved.variables else solved


def _split(
    expression: Expression, name: str, budget: Budget, at_end: bool
) -> tuple[Expression, Expression]:
    """Separate the alternatives that end (or start) with the rule X from the others.

    Return `beside` and `other`, such that the expression equals `beside X / other`. If `at_end` is
    false, it equals `X beside / other` instead. For example, at the end of `"a" X / "b"`, `beside`
    is "a" and `other` is "b".
    """
    budget.spend(10 + len(expression.items))
    if name not in expression.variables:
        return NOTHING, expression
    match expression:
        case Variable():
            return EMPTY, NOTHING  # X alone has no text beside it, and no other alternative.
        case Choice():
            halves = [_split(item, name, budget, at_end) for item in expression.items]
            beside = choice(*[item_beside for item_beside, _ in halves])
            other = choice(*[item_other for _, item_other in halves])
            return beside, other
        case Repeat(most=1):  # an optional item
            beside, other = _split(expression.item, name, budget, at_end)
            return beside, repeat(other, 0, 1)
        case Concat(items=(*head, last)) if at_end:
            beside, other = _split(last, name, budget, at_end)
            return sequence(*head, beside), sequence(*head, other)
        case Concat(items=(first, *tail)):
            beside, other = _split(first, name, budget, at_end)
            return sequence(beside, *tail), sequence(other, *tail)
    return NOTHING, expression  # X lies inside a repeat or a named part, so it stays unsolved.
