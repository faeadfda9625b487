"""Find valid NSSs that begin with a given text, by adding random endings to it.

The namespace's grammar is turned into an automaton. The text is fed into that, and a random walk
from there gives an ending. The result counts only if it also passes the namespace's validators.
"""

from contextlib import suppress
from functools import lru_cache
from itertools import islice
from random import Random

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton, AutomatonState
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.lint.sample_names import well_formed
from urnkit.grammar.matching.matcher import Matcher

# Each pair is how many random names are tried, and how many valid ones are enough. A thorough
# search tries so many that some pass by chance, even if a name needs a date and two check digits.
_THOROUGH = 3_000, 40
_HASTY = 300, 5
_LONGEST_ENDING = 300  # symbols
_READABLE = alphabet.LOWER | alphabet.UPPER | alphabet.DIGITS
_symbols_in = lru_cache(512)(alphabet.members)


def completions_of(matcher: Matcher, start: str, thorough: bool = True) -> list[str]:
    """Return some conforming NSSs that begin with `start`. The same ones are found each time."""
    automaton = Automaton(matcher.expression)
    budget = Budget.for_checks()
    random = Random(8141)  # any fixed seed
    found: list[str] = []
    attempts, enough = _THOROUGH if thorough else _HASTY
    with suppress(TooComplex):  # If the budget of work runs out, return what has been found.
        state = automaton.start
        for symbol in alphabet.encode(start):
            state = automaton.step(state, symbol, budget)
        endings = (_random_ending(automaton, state, random, budget) for _ in range(attempts))
        names = well_formed((start + ending for ending in endings if ending is not None), budget)
        found.extend(islice(filter(matcher.accepts, names), enough))
    return found


def _random_ending(
    automaton: Automaton, state: AutomatonState, random: Random, budget: Budget
) -> str | None:
    """Return a random ending for a name, by walking the grammar's automaton from `state`.

    A symbol is a number that stands for a character. `state.nodes` are the places in the grammar
    that can come next. Each step picks one of those at random, and then a symbol allowed there.

    Return None if the walk reaches a dead end, or grows too long.
    """
    symbols: list[int] = []
    while state.nodes and len(symbols) < _LONGEST_ENDING:
        budget.spend(5)
        choices = automaton.symbols[random.choice(state.nodes)]
        if not choices:  # The only node without symbols is the one at which a name ends.
            return alphabet.decode(symbols)
        # These sets of symbols are bit masks. Prefer letters and digits, if any is allowed here.
        # Otherwise take any symbol that an NSS can contain.
        choices = (choices & _READABLE) or (choices & alphabet.ENCODED)
        if not choices:
            return None
        symbols.append(random.choice(_symbols_in(choices)))
        state = automaton.step(state, symbols[-1], budget)
    return None
