"""Generate random names from a grammar, to show as samples or to try in a check.

`draws` walks the grammar's expression tree, and makes a random choice at each node. `well_formed`
drops the results that are not an NSS, and `sample_names` keeps those that pass the validators too.
The random numbers have a fixed seed, so the same grammar always gives the same names.

A set of characters is an integer with one bit for each, so `|` is union and `&` is intersection.
An expression's `first` is the set of characters that it can start with.
"""

from collections.abc import Iterator
from random import Random

from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import Choice, Concat, Expression, Repeat, Symbols
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Rules
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import URNSyntaxError

# Only one random name in 97 passes a two-digit check. This many attempts still find several.
ATTEMPTS = 2_000
_SAMPLING_STEPS = 500_000
_ALPHANUMERIC = alphabet.LOWER | alphabet.UPPER | alphabet.DIGITS
# Sets of characters, from the most preferred to the least. A character is drawn from the first tier
# that the grammar allows at that place. The readable tiers put letters and digits before the rest.
_TIERS = (alphabet.IN_NSS, alphabet.PLAIN)
_READABLE_TIERS = (alphabet.LOWER | alphabet.DIGITS, alphabet.UPPER, *_TIERS)


def sample_names(rules: Rules, nid: str, count: int = 5) -> list[str]:
    """Return up to `count` whole URNs that the rules accept."""
    budget = Budget.for_checks(_SAMPLING_STEPS)
    matcher = Matcher(rules, nid.lower())
    names: dict[str, None] = {}  # used as a set that keeps its order
    if matcher.language is None or count < 1:  # `language` is the compiled grammar.
        return []
    candidates = draws(matcher.expression, budget, readable=True)
    try:
        for nss in well_formed(candidates, budget):
            if matcher.accepts(nss):
                names[name_in(nid, matcher.language.nid, nss)] = None
                if len(names) == count:
                    break
    except TooComplex:
        pass  # The budget is spent, so return the names found so far.
    return list(names)


def draws(expression: Expression, budget: Budget, readable: bool = False) -> Iterator[str]:
    """Yield random strings that the expression matches.

    With `readable`, the first half of the attempts prefer letters and digits.
    """
    generator = _RandomStrings(budget)
    for attempt in range(ATTEMPTS):
        generator.readable = readable and attempt < ATTEMPTS // 2
        yield alphabet.decode(generator.character_codes(expression))


def well_formed(candidates: Iterator[str], budget: Budget) -> Iterator[str]:
    """Yield the candidates that are an NSS, normalised."""
    for candidate in candidates:
        budget.spend(50 + len(candidate))
        budget.check_clock()  # The caller matches each NSS, and that work costs no steps.
        try:
            nss = parse_within_limit(f"urn:xx:{candidate}").nss
        except URNSyntaxError:
            continue
        if len(nss) == len(candidate):  # Otherwise a "?" or "#" ended the NSS early.
            yield nss


def name_in(nid: str, spelled_nid: str | None, nss: str) -> str:
    """Return the whole URN of an NSS.

    If a draft has no NID yet, the URN gets `spelled_nid`, which is the NID written in its grammar.
    """
    return f"urn:{nid.lower() or spelled_nid or 'example'}:{nss}"


class _RandomStrings:
    """Makes random strings. While `readable` is set, it prefers letters and digits."""

    def __init__(self, budget: Budget) -> None:
        self.readable = False
        self._budget = budget
        self._random = Random(8141)
        self._preferred_cache: dict[tuple[int, bool], list[int]] = {}

    def character_codes(self, expression: Expression) -> Iterator[int]:
        """Yield the character codes of one random string that the expression matches."""
        self._budget.spend(5)
        match expression:
            case Symbols():
                yield self._random.choice(self._preferred(expression.first))
            case Choice() if expression.items:
                self._budget.spend(len(expression.items))
                weights = [self._weight(item) for item in expression.items]
                [chosen] = self._random.choices(expression.items, weights)
                yield from self.character_codes(chosen)
            case Repeat(item=item, least=least, most=most):
                for _ in range(self._repeat_count(item, least, most)):
                    yield from self.character_codes(item)
            case _:  # a sequence or a named part
                for item in expression.items:
                    yield from self.character_codes(item)

    def _repeat_count(self, item: Expression, least: int, most: int | None) -> int:
        """Choose how often to repeat an item."""
        # An item that seems to be one letter or digit gets up to six extra repeats, which makes
        # about a word. Any other item gets at most one extra, to keep the name short.
        is_character = not isinstance(item, Concat) and bool(item.first & _ALPHANUMERIC)
        is_merely_optional = most == 1
        most_extra = 6 if is_character and not is_merely_optional else 1
        count = least + self._random.randint(0, most_extra)
        return count if most is None else min(count, most)

    def _weight(self, item: Expression) -> int:
        """Return how likely an alternative is to be chosen, relative to the others."""
        return 1000 if self.readable and item.first & _ALPHANUMERIC else 1

    def _preferred(self, symbols: int) -> list[int]:
        """Return the codes of a set's members that lie in the best tier that has any of them."""
        key = symbols, self.readable
        if key not in self._preferred_cache:
            self._budget.spend(100)
            tiers = _READABLE_TIERS if self.readable else _TIERS
            best_tier = next(tier for tier in tiers if symbols & tier)
            self._preferred_cache[key] = alphabet.members(symbols & best_tier)
        return self._preferred_cache[key]
