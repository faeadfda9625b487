"""A namespace's own rules, made executable. Needs no Django. See docs/rules.md."""

from .checks import check_rules
from .diagrams import railroad_diagrams
from .entry import Entry
from .examples import ExampleResult, try_examples
from .finder import find_abnf
from .prose import lint_syntax
from .resolution import SERVICES, Resolution, Unresolvable, resolve
from .rules import RESOLVER_KINDS, Resolver, Rules, Step
from .samples import sample_names
from .shipped import builtin_nids, builtin_rules, builtin_source
from .steps import format_steps, parse_steps
from .transforms import TRANSFORMS
from .validators import VALIDATORS
from .verdict import BatchTooCostly, check_urn, check_urns, compare_urns

__all__ = [
    "RESOLVER_KINDS",
    "SERVICES",
    "TRANSFORMS",
    "VALIDATORS",
    "BatchTooCostly",
    "Entry",
    "ExampleResult",
    "Resolution",
    "Resolver",
    "Rules",
    "Step",
    "Unresolvable",
    "builtin_nids",
    "builtin_rules",
    "builtin_source",
    "check_rules",
    "check_urn",
    "check_urns",
    "compare_urns",
    "find_abnf",
    "format_steps",
    "lint_syntax",
    "parse_steps",
    "railroad_diagrams",
    "resolve",
    "sample_names",
    "try_examples",
]
