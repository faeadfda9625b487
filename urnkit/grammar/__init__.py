"""Run a namespace's own rules: check a URN, compute its equivalence key, or resolve it.

This package needs no Django. docs/rules.md describes the rules for those who write them.

- `rules` defines the rules as data, and `builtin` holds those of IANA's namespaces.
- `abnf` parses a grammar, and `matching` compiles it with the help of `automata`.
- `verdicts` checks, compares and resolves URNs.
- `patterns` writes a grammar as a regular expression for other programs.
- `lint` finds faults in the rules themselves.
- `builder` writes rules from a pattern or from example names.

`lint` and `builder` are slow to import, so this file does not import them.
"""

from .builtin.loader import builtin_nids, builtin_rules, builtin_source
from .patterns.name_pattern import NamePattern
from .rules.advice import ADVICE_TESTS
from .rules.definition import RESOLVER_KINDS, Advice, Resolver, Rules, Step
from .rules.form_fields import RULE_LABELS, nonblank_lines, read_typed_rules, rules_as_typed
from .rules.step_notation import format_steps, parse_steps
from .rules.transforms import TRANSFORMS
from .rules.validators import VALIDATORS
from .verdicts.check_urn import BatchTooCostly, check_urn, check_urns, compare_urns
from .verdicts.registered_namespace import RegisteredNamespace
from .verdicts.resolution import SERVICES, Resolution, Unresolvable, resolve
from .verdicts.verdict import Verdict
