"""Find the fixed texts with which each form of a grammar's names must start."""

from collections.abc import Iterator
from typing import NamedTuple

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.expression import Choice, Expression, Part, Sequence, Symbols

MAX_PREFIXES = 8  # more than this is a class of characters, not a list that a message could give
_MAX_LENGTH = 40

Prefix = tuple[int, ...]  # a set of symbols for each character, which holds its letter cases


class Form(NamedTuple):
    """One alternative of the start rule. It has no `prefixes` if it can start in many ways."""

    name: str | None
    prefixes: list[Prefix]


def forms_of(expression: Expression, name: str | None = None) -> Iterator[Form]:
    if isinstance(expression, Part):
        yield from forms_of(expression.item, name or expression.name)
    elif isinstance(expression, Choice):
        for item in expression.items:
            yield from forms_of(item, name)
    elif isinstance(expression, Sequence) and expression.items and _is_menu(expression.items[0]):
        yield from forms_of(expression.items[0], name)
    else:
        prefixes, _ = _prefixes(expression)
        yield Form(name, prefixes if all(prefixes) else [])


def spell(prefix: Prefix) -> str:
    return alphabet.decode(alphabet.members(symbols)[0] for symbols in prefix)


def shared_length(prefix: Prefix, nss: str) -> int:
    """Return how many characters at the start of the NSS agree with the prefix."""
    agreed = [symbols >> ord(char) & 1 for symbols, char in zip(prefix, nss, strict=False)]
    return [*agreed, 0].index(0)


def _is_menu(expression: Expression) -> bool:
    """Return whether the expression is a choice among named parts."""
    return isinstance(expression, Choice) and all(isinstance(i, Part) for i in expression.items)


def _prefixes(expression: Expression) -> tuple[list[Prefix], bool]:
    """Return the texts that the expression starts with, and whether they are all of it."""
    found: list[Prefix] = [()]
    match expression:
        case Part():
            return _prefixes(expression.item)
        case Symbols():
            allowed = expression.first & alphabet.IN_NSS
            cases = (alphabet.either_case(1 << symbol) for symbol in alphabet.members(allowed))
            found = [(symbols & allowed,) for symbols in dict.fromkeys(cases)]
            return (found, True) if len(found) <= MAX_PREFIXES else ([()], False)
        case Choice():
            options = [_prefixes(item) for item in expression.items]
            found = [prefix for prefixes, _ in options for prefix in prefixes]
            if len(found) <= MAX_PREFIXES:
                return found, all(is_whole for _, is_whole in options)
        case Sequence():
            for item in expression.items:
                endings, is_whole = _prefixes(item)
                longer = [prefix + ending for prefix in found for ending in endings]
                if len(longer) > MAX_PREFIXES or any(len(each) > _MAX_LENGTH for each in longer):
                    return found, False
                found = longer
                if not is_whole:
                    return found, False
            return found, True
    return [()], False
