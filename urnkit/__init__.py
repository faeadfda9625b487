"""Check URNs by the rules of each namespace, with no server. See docs/urnkit.md.

The names in `__all__` are public, and so are `urnkit.pydantic` and `urnkit.django`. Everything else
is internal:

  urn           parses a URN by the syntax of RFC 8141
  grammar       runs a namespace's own rules
  registration  reads, lints and writes registration templates
  registry      holds a set of namespaces, and has the methods behind `check`, `find` and the rest
  nids          lists IANA's namespaces
  bundle        reads and writes a site's namespaces as one JSON file
  mentions      finds the URNs in a text
  scanning      lints the URNs in a project's files
  commands      is the `urnkit` command
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .bundle import BadBundle
from .grammar import NamePattern, Unresolvable, Verdict
from .mentions.finder import Found
from .registry import IANA, Registry
from .urn import URN, Finding, URNSyntaxError, accepted_by, parse

if TYPE_CHECKING:  # At run time, `__getattr__` below imports these on first use.
    from .registration import Reading, Template, UnreadableDocument, read_document, write_template

__version__ = "0.2.0"

# IANA is the Registry of IANA's namespaces. Its methods are offered as plain functions.
check = IANA.check
equivalent = IANA.equivalent
find = IANA.find
locate = IANA.locate
pattern = IANA.pattern
lint_template = IANA.lint_template

__all__ = [
    "IANA",
    "URN",
    "BadBundle",
    "Finding",
    "Found",
    "NamePattern",
    "Reading",
    "Registry",
    "Template",
    "URNSyntaxError",
    "UnreadableDocument",
    "Unresolvable",
    "Verdict",
    "accepted_by",
    "check",
    "equivalent",
    "find",
    "lint_template",
    "locate",
    "parse",
    "pattern",
    "read_document",
    "write_template",
]

# This is hidden from type checkers, which would otherwise accept any misspelt name of this module.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import the names from `registration` on first use, so that checks start quickly."""
        if name not in __all__:
            raise AttributeError(f"module 'urnkit' has no attribute {name!r}")
        return getattr(import_module(".registration", __name__), name)
