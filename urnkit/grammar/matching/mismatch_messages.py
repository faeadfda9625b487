"""Explain why an NSS does not match its grammar, and at which character.

RE2 says only that the match failed, so this module walks the grammar's automaton instead. It tries
three explanations, in this order:

- The NSS would match without a separator at its end, as in "2024-17-".
- The NSS starts with none of the grammar's fixed prefixes.
- Some character is the first that the grammar does not allow, or the NSS ends too early.

The grammar is a tree of expressions: a Concat is a sequence, a Choice has alternatives, a NamedPart
is an ABNF rule, and a Symbols node matches one character from the set `first`.

A *symbol* is the code of a character. A set of symbols is an integer with one bit for each member.
"""

from collections.abc import Iterator
from typing import NamedTuple

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton, AutomatonState
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import Choice, Concat, Expression, NamedPart, Symbols

# The work that one Diagnosis may do in its whole life. Real grammars use a small share of it. If it
# runs out, names are still refused, but some get a general message with no position.
_BUDGET_STEPS = 300_000
_SEPARATORS = "-._:/;,+=@~!$&*"
MAX_PREFIXES = 8  # A message cannot usefully list more prefixes than this.
_MAX_PREFIX_LENGTH = 40

# A fixed text, as one set of symbols for each character. If case is ignored, "ab" is {a, A} {b, B}.
Prefix = tuple[int, ...]
_NO_PREFIX: Prefix = ()


class NssForm(NamedTuple):
    """One of the alternative forms of an NSS. `NSS = book / map` has two."""

    name: str | None  # the name of its ABNF rule, if it has one
    prefixes: list[Prefix]  # It starts with one of these. The list is empty if it has no prefix.


class Fault(NamedTuple):
    """Why an NSS is nonconforming. `offset` counts from the start of the NSS."""

    code: str
    message: str
    offset: int | None


class Diagnosis:
    """Explains the mismatches of one grammar. A Matcher keeps it, to reuse the automaton."""

    def __init__(self, expression: Expression) -> None:
        self._automaton = Automaton(expression)
        self._budget = Budget(_BUDGET_STEPS)
        self._descriptions: dict[AutomatonState, str] = {}  # the cache of `_describe`
        forms = list(forms_of(expression))
        self._forms_with_prefix = [form for form in forms if form.prefixes]
        self._all_prefixes = list(
            dict.fromkeys(prefix for form in forms for prefix in form.prefixes)
        )
        # Whether every form has a fixed prefix, and a message could list them all.
        self._is_prefix_required = (
            self._forms_with_prefix == forms and len(self._all_prefixes) <= MAX_PREFIXES
        )
        self._representatives = _representatives(self._automaton)

    def fault(self, nss: str) -> Fault:
        """Say where and why a normalised NSS fails to match."""
        try:
            return self._stray_ending(nss) or self._wrong_prefix(nss) or self._first_misfit(nss)
        except TooComplex:
            return Fault("nss-grammar", "The NSS does not match the namespace's grammar.", None)

    def _stray_ending(self, nss: str) -> Fault | None:
        stem = nss.rstrip(_SEPARATORS)
        if stem == nss:
            return None
        for end in dict.fromkeys((len(nss) - 1, len(stem))):  # Drop one separator, then all.
            if end and self._accepts(nss[:end]):
                message = (
                    f"The NSS ends with a stray {quote_literal(nss[end:])}. Without it, the name "
                    "fits the namespace's grammar."
                )
                return Fault("nss-grammar", message, end)
        return None

    def _wrong_prefix(self, nss: str) -> Fault | None:
        """Return a fault if the NSS has the wrong prefix, or else None.

        The prefix is wrong if the grammar requires one of a few others, or if another prefix would
        make the name match. Pointing at the first character that does not fit could then mislead,
        because that character may lie far from the prefix, in a form that the user never meant.
        """
        if not self._all_prefixes:
            return None
        for prefix in self._all_prefixes:
            if shared_length(prefix, nss) in (len(prefix), len(nss)):
                return None  # The NSS has this prefix, or ends within it.
        if self._is_prefix_required:
            return _prefix_fault(nss, NssForm(None, self._all_prefixes))
        nearest_first = sorted(
            self._forms_with_prefix, key=lambda form: -_longest_shared_length(form, nss)
        )
        for form in nearest_first[:MAX_PREFIXES]:
            for prefix in form.prefixes:
                # Test whether the NSS would match with this prefix in place of its own start. The
                # rest must be longer than the prefix, or almost any short text would pass the test.
                rest = nss[len(prefix) :]
                if form.name and len(rest) > len(prefix) and self._accepts(spell(prefix) + rest):
                    return _prefix_fault(nss, form)
        return None

    def _first_misfit(self, nss: str) -> Fault:
        state, offset = self._walk(nss)
        if offset < len(nss):
            cause = f"The namespace's grammar does not allow “{nss[offset]}” here."
        elif nss[-1] in _SEPARATORS:
            cause = f"The NSS ends too early for the namespace's grammar, after “{nss[-1]}”."
        else:
            cause = "The NSS ends too early for the namespace's grammar."
        if state not in self._descriptions:
            self._descriptions[state] = self._describe(state)
        return Fault("nss-grammar", cause + self._descriptions[state], offset)

    def _accepts(self, nss: str) -> bool:
        state, offset = self._walk(nss)
        return offset == len(nss) and state.accepts

    def _walk(self, nss: str) -> tuple[AutomatonState, int]:
        """Read the NSS as far as it fits. Return the state there, and the characters read."""
        state = self._automaton.start
        for offset, symbol in enumerate(alphabet.encode(nss).translate(self._representatives)):
            reached = state.moves.get(symbol) or self._automaton.step(state, symbol, self._budget)
            if not reached.nodes:  # The grammar does not allow this character here.
                return state, offset
            state = reached
        return state, len(nss)

    def _describe(self, state: AutomatonState) -> str:
        """Return the sentence that says what the grammar expects in this state, or ""."""
        # A state's nodes are the places in the grammar that can take the next character.
        symbols = 0
        for node in state.nodes:
            symbols |= self._automaton.symbols[node]
        expected = alphabet.describe(symbols)
        if not expected:
            return " The name should end before it." if state.accepts else ""
        parts = {self._automaton.parts[node] for node in state.nodes} - {None}
        place = f"While reading {parts.pop()}, it" if len(parts) == 1 else "It"
        return f" {place} expects {expected}{', or the end' if state.accepts else ''}."


def _representatives(automaton: Automaton) -> bytes:
    """Return a table for `bytes.translate` that merges the symbols which the grammar treats alike.

    If the grammar allows all digits in the same places, they all become one digit. The automaton
    then has to work out a move only once for them all.
    """
    table = bytearray(256)
    for symbols in alphabet.sorted_symbol_classes(automaton.symbols, alphabet.ENCODED):
        group = alphabet.members(symbols)
        for symbol in group:
            table[symbol] = group[0]
    return bytes(table)


def _prefix_fault(nss: str, form: NssForm) -> Fault:
    """Return a fault that lists a form's prefixes. A form with no name stands for every form."""
    nearest = max(form.prefixes, key=lambda prefix: shared_length(prefix, nss))
    *others, last = dict.fromkeys(f"“{spell(prefix)}”" for prefix in form.prefixes)
    choices = f"{', '.join(others)} or {last}" if others else last
    remedy = f"The rest would fit {form.name} after" if form.name else "It must start with"
    message = f"The NSS has the wrong prefix, “{nss[: len(nearest)]}”. {remedy} {choices}."
    return Fault("nss-grammar", message, shared_length(nearest, nss))


def spell(prefix: Prefix) -> str:
    """Return a prefix as text, with the most readable character of each set."""
    return alphabet.decode(alphabet.members(symbols)[0] for symbols in prefix)


def shared_length(prefix: Prefix, nss: str) -> int:
    """Return how many characters at the start of the NSS agree with the prefix."""
    length = 0
    for char in nss[: len(prefix)]:
        is_allowed = prefix[length] >> ord(char) & 1  # the character's bit in the set
        if not is_allowed:
            break
        length += 1
    return length


def _longest_shared_length(form: NssForm, nss: str) -> int:
    return max(shared_length(prefix, nss) for prefix in form.prefixes)


def forms_of(expression: Expression, name: str | None = None) -> Iterator[NssForm]:
    """Yield the forms of an expression. `name` is that of the outermost rule around it."""
    if isinstance(expression, NamedPart):
        yield from forms_of(expression.item, name or expression.name)
    elif isinstance(expression, Choice):
        for item in expression.items:
            yield from forms_of(item, name)
    elif (
        isinstance(expression, Concat)
        and expression.items
        and _is_choice_of_parts(expression.items[0])
    ):
        # In `( book / map ) [ suffix ]`, the choice at the start gives the forms.
        yield from forms_of(expression.items[0], name)
    else:
        prefixes, _ = _fixed_prefixes(expression)
        yield NssForm(name, [] if _NO_PREFIX in prefixes else prefixes)


def _is_choice_of_parts(expression: Expression) -> bool:
    """Return whether the expression is a choice among named parts."""
    return isinstance(expression, Choice) and all(
        isinstance(item, NamedPart) for item in expression.items
    )


def _fixed_prefixes(expression: Expression) -> tuple[list[Prefix], bool]:
    """Return the expression's prefixes, and whether they are the whole of what it matches.

    - `("a" / "b") "-"` gives "a-" and "b-", and True.
    - `("a" / "b") "-" 1*DIGIT` gives the same prefixes, and False.
    - A repeat gives _NO_PREFIX and False. So does `ALPHA`, which would have too many prefixes.
    """
    found: list[Prefix] = [_NO_PREFIX]
    match expression:
        case NamedPart():
            return _fixed_prefixes(expression.item)
        case Symbols():
            allowed = expression.first & alphabet.IN_NSS
            # The two cases of a letter make one prefix, not two.
            cases = (alphabet.either_case(1 << symbol) for symbol in alphabet.members(allowed))
            found = [(symbols & allowed,) for symbols in dict.fromkeys(cases)]
            return (found, True) if len(found) <= MAX_PREFIXES else ([_NO_PREFIX], False)
        case Choice():
            options = [_fixed_prefixes(item) for item in expression.items]
            found = [prefix for prefixes, _ in options for prefix in prefixes]
            if len(found) <= MAX_PREFIXES:
                return found, all(is_whole for _, is_whole in options)
        case Concat():
            # Extend the prefixes item by item: "", then "a" and "b", then "a-" and "b-".
            for item in expression.items:
                endings, is_whole = _fixed_prefixes(item)
                longer = [prefix + ending for prefix in found for ending in endings]
                is_too_long = any(len(each) > _MAX_PREFIX_LENGTH for each in longer)
                if len(longer) > MAX_PREFIXES or is_too_long:
                    return found, False
                found = longer
                if not is_whole:
                    return found, False
            return found, True
    return [_NO_PREFIX], False
