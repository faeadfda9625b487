"""The syntax tree of ABNF (RFC 5234 §3, RFC 7405), and functions that walk it.

For example, `1*DIGIT "-"` is a Concatenation of a Repetition and a Literal. The Repetition's item
is a Reference to the rule DIGIT.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Literal:
    """A quoted string, as in "abc". `is_marked` says whether it was written with %s or %i."""

    text: str
    case_sensitive: bool = False
    is_marked: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Range:
    """One character between two code points, as in %x30-39. In %x41, the two are equal."""

    low: int
    high: int


@dataclass(frozen=True)
class Reference:
    """A use of a rule, by its name."""

    name: str
    line: int = field(compare=False)


@dataclass(frozen=True)
class Prose:
    """A description in words, as in <any country code>, which no program can match."""

    text: str
    line: int = field(compare=False)


@dataclass(frozen=True)
class Concatenation:
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Alternation:
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Repetition:
    item: "Node"
    least: int
    most: int | None  # None means that there is no upper limit.


Node: TypeAlias = Literal | Range | Reference | Prose | Concatenation | Alternation | Repetition


@dataclass(frozen=True)
class Rule:
    name: str
    body: Node
    line: int = field(compare=False)


# The rules, in the order of the text. A rule's key is its name in lower case, since ABNF ignores
# the case of names (RFC 5234 §2.1).
Grammar: TypeAlias = dict[str, Rule]


def leaves(node: Node) -> Iterator[Node]:
    if isinstance(node, Concatenation | Alternation):
        for item in node.items:
            yield from leaves(item)
    elif isinstance(node, Repetition):
        yield from leaves(node.item)
    else:
        yield node


def references(node: Node) -> list[Reference]:
    return [leaf for leaf in leaves(node) if isinstance(leaf, Reference)]


def reachable(grammar: Grammar, starts: list[str]) -> list[str]:
    """Return the keys in `starts` and those of all the rules that they use, the nearest first."""
    found = list(starts)
    seen = set(starts)
    for key in found:  # The list grows as rules are found.
        for reference in references(grammar[key].body):
            used = reference.name.lower()
            if used in grammar and used not in seen:
                seen.add(used)
                found.append(used)
    return found


def roots(grammar: Grammar) -> list[str]:
    """Return the keys of the rules that no other rule uses.

    The grammar's first rule is added if it cannot be reached from those. That happens when it is
    part of a cycle, as in `a = "x" b` and `b = "y" [a]`, where each rule is used by the other.
    """
    used = {
        reference.name.lower()
        for key, rule in grammar.items()
        for reference in references(rule.body)
        if reference.name.lower() != key
    }
    unused = [key for key in grammar if key not in used]
    first = next(iter(grammar))
    return unused if first in reachable(grammar, unused) else [first, *unused]
