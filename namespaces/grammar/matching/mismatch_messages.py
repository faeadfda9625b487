"""Say where a name leaves its grammar, and what could have stood there."""

from typing import NamedTuple

from namespaces.grammar.automata import alphabet
from namespaces.grammar.automata.automaton import Automaton, State
from namespaces.grammar.automata.budget import Budget, TooComplex
from namespaces.grammar.automata.expression import Expression

# For the life of a matcher. Real grammars use a small share; one that has spent it all still
# gives verdicts, and positions along the paths that it knows.
_STEPS = 300_000


class Fault(NamedTuple):
    """Why an NSS is nonconforming. `offset` counts from the start of the NSS."""

    code: str
    message: str
    offset: int | None


class Diagnosis:
    def __init__(self, expression: Expression) -> None:
        self._automaton = Automaton(expression)
        self._budget = Budget(_STEPS)
        self._expectations: dict[State, str] = {}
        # Symbols that the grammar cannot tell apart share their moves.
        table = bytearray(256)
        for symbols in alphabet.partition(self._automaton.symbols, alphabet.ENCODED):
            group = alphabet.members(symbols)
            for symbol in group:
                table[symbol] = group[0]
        self._representatives = bytes(table)

    def fault(self, nss: str) -> Fault:
        """Say where and why a normalised NSS fails to match."""
        state = self._automaton.start
        for offset, symbol in enumerate(alphabet.encode(nss).translate(self._representatives)):
            try:
                reached = state.moves.get(symbol) or self._automaton.step(
                    state, symbol, self._budget
                )
            except TooComplex:
                return Fault("nss-grammar", "The NSS does not match the namespace's grammar.", None)
            if not reached.nodes:
                cause = f"The namespace's grammar does not allow “{nss[offset]}” here."
                return Fault("nss-grammar", cause + self._expectation(state), offset)
            state = reached
        cause = "The NSS ends too early for the namespace's grammar."
        return Fault("nss-grammar", cause + self._expectation(state), len(nss))

    def _expectation(self, state: State) -> str:
        if state not in self._expectations:
            self._expectations[state] = self._describe(state)
        return self._expectations[state]

    def _describe(self, state: State) -> str:
        symbols = 0
        for node in state.nodes:
            symbols |= self._automaton.symbols[node]
        expected = alphabet.describe(symbols)
        if not expected:
            return " The name should end before it." if state.accepts else ""
        parts = {self._automaton.parts[node] for node in state.nodes} - {None}
        place = f"While reading {parts.pop()}, it" if len(parts) == 1 else "It"
        return f" {place} expects {expected}{', or the end' if state.accepts else ''}."
