"""Cut the NSS out of a grammar that describes the whole URN.

Many registrations write `name = "urn:example:" 1*DIGIT [ "#" fragment ]`. The matcher sees only the
NSS, so "urn:", the NID and any r-, q- or f-component are taken off. That leaves `1*DIGIT`.

The grammar is a regular expression here, in the form of a tree:

- `expression.first` is the set of characters that a match can start with. It is an integer with one
  bit for each character, so `first & ~allowed` is true if a match can start outside `allowed`.
- `expression.nullable` says whether the expression matches the empty string.
- `after(expression, characters)` is what remains to be matched once one of `characters` has been
  read. After "a", the expression `ab|ac|d` leaves `b|c`.
- NOTHING matches no string at all. `after` returns it if no match starts with those characters.
- EMPTY matches only the empty string, so replacing an item by EMPTY removes that item.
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
_LONGEST_NID = 32
_COLON = alphabet.symbols_of(":")
_QUESTION_MARK = alphabet.symbols_of("?")
_COMPONENT_STARTS = alphabet.symbols_of("?#")


def same_namespace(written: str, nid: str) -> bool:
    """Return whether the NID that a grammar or an example has written stands for `nid`.

    An empty `nid`, as in a draft that has none yet, matches every NID. The placeholder "urn-n"
    matches every informal NID, such as "urn-7".
    """
    if written == INFORMAL_PLACEHOLDER and informal_number(nid):
        return True
    return nid in ("", written)


def starts_with_scheme(expression: Expression, budget: Budget) -> bool:
    """Return whether everything that the expression matches starts with "urn:"."""
    for character in "urn:":
        symbols = _any_case(character)
        can_start_otherwise = bool(expression.first & ~symbols)
        if expression.nullable or not expression.first or can_start_otherwise:
            return False
        expression = after(expression, symbols, budget)
    return True


def split_urn(urn: Expression, nid: str, budget: Budget) -> tuple[str, Expression] | None:
    """Split a grammar into its NID and the expression for its NSS. Return None if it has no NID.

    If the grammar allows several NIDs and `nid` is among them, that one is taken.
    """
    rest = _after_text(urn, "urn:", budget)
    candidates = [nid] if nid else []
    if nid == INFORMAL_PLACEHOLDER:
        candidates.append("urn-1")  # The grammar may have "urn-" 1*DIGIT for the future number.
    for candidate in candidates:
        nss = _after_text(rest, f"{candidate}:", budget)
        if nss is not NOTHING:  # The grammar allows this NID.
            return nid, _without_components(nss, budget)

    # The grammar has some other NID. Read it a character at a time, up to the colon.
    spelled = ""
    while rest.first and not rest.first & _COLON and len(spelled) < _LONGEST_NID:
        # If several characters are allowed here, take the most readable, which is listed first.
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
    """Return what remains to be matched after `text`, or NOTHING if no match starts with it."""
    for character in text:
        expression = after(expression, _any_case(character), budget)
    return expression


def _without_components(expression: Expression, budget: Budget) -> Expression:
    """Drop the r-, q- and f-components from the end. They are not part of the name (§2.3)."""
    budget.spend(10 + len(expression.items))
    if _is_component(expression, budget):
        return EMPTY
    match expression:
        case Concat(items=items) if items:
            # In a sequence, keep the items up to where the components start. The last item that is
            # kept may itself end in a component, so trim that item too.
            end = 1
            while end < len(items) and not _starts_components(items, end, budget):
                end += 1
            *head, last = items[:end]
            return sequence(*head, _without_components(last, budget))
        case Choice() | NamedPart() | Repeat(most=1):  # alternatives, a rule or an optional item
            trimmed = [_without_components(item, budget) for item in expression.items]
            return rebuild(expression, trimmed)
    return expression


def _starts_components(items: tuple[Expression, ...], index: int, budget: Budget) -> bool:
    """Return whether the items from `index` onwards match nothing but components."""
    if not items[index].first & _COMPONENT_STARTS:
        return False
    budget.spend(len(items))
    return _is_component(sequence(*items[index:]), budget)


def _is_component(expression: Expression, budget: Budget) -> bool:
    """Return whether every non-empty match of the expression starts with "?+", "?=" or "#"."""
    if not expression.first or expression.first & ~_COMPONENT_STARTS:
        return False
    # Every match starts with "?" or "#". Check that a "?" is always followed by "+" or "=".
    rest = after(expression, _QUESTION_MARK, budget)
    return not rest.nullable and not rest.first & ~alphabet.symbols_of("+=")
