"""Cut the NSS out of a grammar that describes the whole URN.

Many registrations write `name = "urn:example:" 1*DIGIT [ "#" fragment ]`. The matcher sees only the
NSS, so "urn:", the NID and any r-, q- or f-component are taken off. That leaves `1*DIGIT`.
"""

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.automata.expression import (
    EMPTY,
    NOTHING,
    Choice,
    Concat,
    Expression,
    NamedPart,
    Repeat,
    after,
    rebuild,
    sequence,
)
from urnkit.urn import informal_number, is_nid

INFORMAL_PLACEHOLDER = "urn-n"  # the NID of an informal namespace that has no number yet
_COLON = alphabet.symbols_of(":")
_QUESTION_MARK = alphabet.symbols_of("?")
_COMPONENT_STARTS = alphabet.symbols_of("?#")


def same_namespace(written: str, nid: str) -> bool:
    """Return whether a written NID means `nid`, which may be empty or an informal number."""
    if written == INFORMAL_PLACEHOLDER and informal_number(nid):
        return True
    return nid in ("", written)


def starts_with_scheme(expression: Expression, budget: Budget) -> bool:
    """Return whether everything that the expression matches starts with "urn:"."""
    for character in "urn:":
        symbols = _any_case(character)
        if expression.nullable or not expression.first or expression.first & ~symbols:
            return False
        expression = after(expression, symbols, budget)
    return True


def split_urn(urn: Expression, nid: str, budget: Budget) -> tuple[str, Expression] | None:
    """Return the NID that a grammar spells and the expression for its NSS, or None if it has no
    NID.

    If the grammar allows several NIDs and `nid` is among them, that one is taken.
    """
    rest = _after_text(urn, "urn:", budget)
    candidates = [nid] if nid else []
    if nid == INFORMAL_PLACEHOLDER:
        candidates.append("urn-1")  # as in: "urn-" 1*DIGIT
    for candidate in candidates:
        nss = _after_text(rest, f"{candidate}:", budget)
        if nss is not NOTHING:
            return nid, _without_components(nss, budget)

    # The grammar has some other NID. Read it a character at a time, up to the colon.
    spelled = ""
    while rest.first and not rest.first & _COLON and len(spelled) < 32:
        character = alphabet.decode(alphabet.members(rest.first)[:1])
        spelled += character.lower()
        rest = after(rest, _any_case(character), budget)
    if not is_nid(spelled) or not rest.first & _COLON:
        return None
    return spelled, _without_components(after(rest, _COLON, budget), budget)


def _any_case(character: str) -> int:
    """Return both cases of a character, as the scheme and NID match in either (§3.1)."""
    return alphabet.either_case(alphabet.symbols_of(character))


def _after_text(expression: Expression, text: str, budget: Budget) -> Expression:
    for character in text:
        expression = after(expression, _any_case(character), budget)
    return expression


def _without_components(expression: Expression, budget: Budget) -> Expression:
    """Drop the r-, q- and f-components from the end: they are no part of the name (§2.3)."""
    budget.spend(10 + len(expression.items))
    if _is_component(expression, budget):
        return EMPTY
    match expression:
        case Concat(items=items) if items:
            end = 1
            while end < len(items) and not _starts_components(items, end, budget):
                end += 1
            *head, last = items[:end]
            return sequence(*head, _without_components(last, budget))
        case Choice() | NamedPart() | Repeat(most=1):
            trimmed = [_without_components(item, budget) for item in expression.items]
            return rebuild(expression, trimmed)
    return expression


def _starts_components(items: tuple[Expression, ...], index: int, budget: Budget) -> bool:
    if not items[index].first & _COMPONENT_STARTS:
        return False
    budget.spend(len(items))
    return _is_component(sequence(*items[index:]), budget)


def _is_component(expression: Expression, budget: Budget) -> bool:
    """Whether all that it matches is empty, or starts with “?+”, “?=” or “#”."""
    if not expression.first or expression.first & ~_COMPONENT_STARTS:
        return False
    rest = after(expression, _QUESTION_MARK, budget)
    return not rest.nullable and not rest.first & ~alphabet.symbols_of("+=")
