"""Grammars, each with names that lie close to its edges."""

from functools import cache
from itertools import islice, product
from random import Random
from typing import NamedTuple

from tests.sizes import size
from tests.urnkit.grammar.helpers import BUILTIN, registry
from urnkit.grammar import RegisteredNamespace, Rules, check_urn
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.lint.sample_names import draws

# An Arabic digit, a long s and a kelvin sign would match \d, [s] and [k] under some flags.
INSERTS = [*"aAfFgzZ019-._:/%;@+$~!*=,'(&?# \n\\٣ſ\u212a", "%2f", "%2F", "%aB", "%2", "", "", ""]
TERMINALS = ['"a"', '%s"F"', '"2"', '":"', '"/"', '"%"', '"%2"', '"a:"', "HEXDIG", "pchar", "VCHAR"]
REPEATS = ["*", "1*", "2", "*2", "1*3", "2*"]
SHORT = ["".join(each) for n in range(4) for each in product("afF2:/%", repeat=n)]


class Case(NamedTuple):
    entry: RegisteredNamespace
    names: list[str]

    def fits_grammar(self, name):
        """Whether it is an assigned-name that nothing but a validator could refuse."""
        verdict = check_urn(name, {self.entry.nid: self.entry})
        if verdict.nid != self.entry.nid or "?" in name or "#" in name:
            return False
        if self.entry.pattern.exact:
            return verdict.valid
        return self.entry.matcher.spans(verdict.nss) is not None


def local(abnf, nid="acme"):
    return registry(abnf, nid)[nid]


def near_names(entry, count):
    """Draw names from the grammar, and add slips of each."""
    random, start = Random(entry.nid), f"urn:{entry.nid}:"
    drawn = islice(draws(entry.matcher.expression, Budget(10**9)), count)
    names = [*entry.rules.examples, *entry.rules.counterexamples, *(start + each for each in drawn)]
    for name in names[:]:
        names += [name.swapcase(), name + "\n", "\n" + name, name[:-1], name + name[-1]]
        for _ in range(6):
            cut = random.randint(len(start) - 1, max(len(name), len(start)))
            names.append(name[:cut] + random.choice(INSERTS) + name[cut + random.randint(0, 1) :])
    return list(dict.fromkeys(names))


@cache
def builtin_cases():
    entries = [entry for entry in BUILTIN.values() if entry.rules.abnf]
    return [Case(entry, near_names(entry, size(25, 300))) for entry in entries]


@cache
def random_cases():
    """Most of these grammars are ambiguous, and admit strings that are no NSS."""
    random, cases = Random(8141), []
    for _ in range(size(150, 1000)):
        entry = RegisteredNamespace("acme", rules=Rules(f"NSS = {_element(random, 4)}"))
        if entry.pattern.regex:
            cases.append(Case(entry, near_names(entry, 10) + [f"urn:acme:{s}" for s in SHORT]))
    return cases


def _element(random, depth):
    if depth == 0 or random.random() < 0.15:
        return random.choice(TERMINALS)
    one, other = _element(random, depth - 1), _element(random, depth - 1)
    repeated = f"{random.choice(REPEATS)}( {one} )"
    forms = [f"( {one} {other} )", f"( {one} / {other} )", f"[ {one} ]", repeated]
    return random.choices(forms, [3, 2, 1, 3])[0]
