"""A namespace's own rules, made executable. Needs no Django. See docs/rules.md."""

from .rules import Resolver, Rules, Step
from .steps import format_steps, parse_steps
from .transforms import TRANSFORMS
from .validators import VALIDATORS

__all__ = ["TRANSFORMS", "VALIDATORS", "Resolver", "Rules", "Step", "format_steps", "parse_steps"]
