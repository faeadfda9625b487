"""A namespace's own rules, made executable. Needs no Django. See docs/rules.md.

Rules and a URN go in, and a verdict, an equivalence key or an address comes out. `rules` and
`builtin` hold the rules as data. `abnf` parses their grammar, and `matching` compiles it with
`automata`. `patterns` writes it for other languages, and `verdicts` judges and resolves URNs.
`lint` judges the rules themselves, and `builder` writes rules from a pattern or from example names.
Those last two are slow to import, so this package does not offer them itself.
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
