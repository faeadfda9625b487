"""Expand the rules of a grammar into regular expressions, by writing out every reference.

A grammar's *own* rules are those that it defines. *Known* rules are the standard ones in
known.abnf, such as DIGIT. An expanded rule is marked with its name, so that a match can report it
as a part. A rule's *key* is its name in lower case.

A recursive rule, such as `list = item ["," list]`, cannot be written out. Its inner reference first
becomes a placeholder, called a Variable, and `solve` then rewrites the recursion as a repeat. An
expression's `variables` are the keys of the placeholders that it still holds.
"""

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.parse_rules import known_rules
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import (
    MAX_DEPTH,
    Expression,
    Variable,
    choice,
    literal,
    one_of,
    part,
    repeat,
    sequence,
)
from urnkit.grammar.automata.recursion import solve

# A dummy expression that replaces prose, an undefined rule or unsolved recursion. The grammar is
# then not enforced, but expansion can go on, so that the compiler can still find the start rule.
_UNEXPANDABLE = one_of(1 << alphabet.NON_ASCII)
# A reference inside a known rule normally means another known rule, even if the grammar has its own
# rule of that name. These are the exceptions, since RFC 8141 leaves them to each namespace.
_OPEN_TO_REDEFINITION = ("assigned-name", "nid", "nss")


def means_own_rule(key: str, grammar: tree.Grammar, in_own_rule: bool) -> bool:
    """Return whether a reference means the grammar's own rule, rather than a known one."""
    return key in grammar and (in_own_rule or key in _OPEN_TO_REDEFINITION)


class Expansion:
    """Expands a grammar's rules. Call `rule` with a key to get that rule's expression.

    The methods call one another as they descend into a rule. `depth` counts the levels so far, and
    `own` says whether the rule that is being read is an own rule or a known one.
    """

    def __init__(self, grammar: tree.Grammar, budget: Budget) -> None:
        # The keys of the rules that use themselves in their middle, and so could not be expanded.
        self.irregular: set[str] = set()
        self._grammar = grammar
        self._budget = budget
        self._cache: dict[tuple[str, bool], Expression] = {}  # by (key, whether it is an own rule)
        self._under_way: set[str] = set()  # the keys of the rules that are being expanded

    def rule(self, key: str, depth: int = 0, own: bool = True) -> Expression:
        """Return the expression for the rule with this key."""
        if (key, own) in self._cache:
            return self._cache[key, own]
        if not own:
            expression = self._expand_node(known_rules()[key].body, depth, own)
        elif key in self._under_way:
            # The rule refers to itself. `_expand_own` later turns this placeholder into a repeat.
            return Variable(key)
        else:
            expression = self._expand_own(key, depth)
        # A result that still holds a Variable is unfinished, so it must not be cached.
        if not expression.variables:
            self._cache[key, own] = expression
        return expression

    def _expand_own(self, key: str, depth: int) -> Expression:
        """Expand an own rule, solve its recursion, and mark the result with the rule's name."""
        rule = self._grammar[key]
        self._under_way.add(key)
        body = self._expand_node(rule.body, depth, own=True)
        self._under_way.remove(key)
        solved = solve(key, body, self._budget) if key in body.variables else body
        if solved is None:
            self.irregular.add(key)
            return _UNEXPANDABLE
        # A Variable that remains refers to an outer rule, which has yet to be solved. `solve`
        # cannot look inside a named part, so in that case do not mark this rule with its name.
        if solved.variables:
            return solved
        return part(rule.name, solved)

    def _expand_node(self, node: tree.Node, depth: int, own: bool) -> Expression:
        """Expand one node of a rule's syntax tree."""
        self._budget.spend(10)
        depth += 1
        if depth > MAX_DEPTH:
            raise TooComplex
        match node:
            case tree.Literal(text, case_sensitive):
                self._budget.spend(10 * len(text))
                return literal(text, case_sensitive)
            case tree.Range(low, high):
                return one_of(alphabet.between(low, high))
            case tree.Concatenation(items):
                return sequence(*[self._expand_node(item, depth, own) for item in items])
            case tree.Alternation(items):
                return choice(*[self._expand_node(item, depth, own) for item in items])
            case tree.Repetition(item, least, most):
                return repeat(self._expand_node(item, depth, own), least, most)
            case tree.Reference(name):
                return self._expand_reference(name.lower(), depth, own)
        return _UNEXPANDABLE  # prose, such as <any country code>

    def _expand_reference(self, key: str, depth: int, own: bool) -> Expression:
        if means_own_rule(key, self._grammar, own):
            return self.rule(key, depth)
        if key not in known_rules():
            return _UNEXPANDABLE
        expression = self.rule(key, depth, own=False)
        # A known rule can be a part only where one of the grammar's own rules refers to it.
        return part(known_rules()[key].name, expression) if own else expression

    def rules_used(self, starts: list[str]) -> list[tree.Rule]:
        """Return the rules with the keys in `starts`, followed by all the own rules they use."""
        # Follow these two known rules too, because they refer to the grammar's own NID and NSS.
        links = {key: known_rules()[key] for key in ("namestring", "assigned-name")}
        keys = tree.reachable(links | self._grammar, starts)
        return [self._grammar[key] for key in keys if key in self._grammar]
