"""Prepare the section "Use it in your code", on a namespace's page and in a draft's Preview.

The section offers the namespace's grammar as a regular expression and as a JSON Schema, with
example names that match and that do not.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from urnkit.grammar import NamePattern, RegisteredNamespace, Rules, check_urn
from urnkit.grammar.lint.examples import example_urn
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.patterns.derive import derive_pattern
from urnkit.urn import is_nid
from urnkit.urn.limits import URN_LENGTH

MOST_EXAMPLES = 20  # of each kind


class Examples(NamedTuple):
    passing: list[str]
    failing: list[str]
    # These match the regular expression but are not valid, for example because of a check digit.
    passing_wrongly: list[str]


class Usage(NamedTuple):
    """All that the section shows."""

    pattern: NamePattern
    examples: Examples | None = None

    @property
    def json_schema(self) -> str:
        schema = {
            "type": "string",
            "maxLength": URN_LENGTH,
            "pattern": self.pattern.regex,
            # In Python, "$" also matches before a final line break. So line breaks are forbidden
            # separately, for the sake of schema validators that are written in Python.
            "not": {"pattern": r"\n"},
        }
        return json.dumps(schema, indent=2)


def usage_of_namespace(nid: str, rules: Rules | None, more: Sequence[str] = ()) -> Usage | None:
    """Return the section for a registered namespace, or None if it enforces no grammar.

    `more` are example names to show in addition to those that the rules list.
    """
    entry = RegisteredNamespace(nid, rules=rules)
    if rules is None or entry.pattern is None:
        return None
    given = [*rules.examples[:MOST_EXAMPLES], *more, *rules.counterexamples[:MOST_EXAMPLES]]
    names = [example_urn(example, nid) for example in given]
    return Usage(entry.pattern, _grouped_examples(entry, names))


def usage_of_draft(nid: str, rules: Rules) -> Usage | None:
    """Return the section for a draft, or None if its rules enforce no grammar.

    The rules are compiled afresh each time, so that drafts do not fill the caches.
    """
    nid = nid.lower() if is_nid(nid) else ""
    matcher = Matcher(rules, nid)
    if matcher.language is None:  # The language is the compiled grammar.
        return None
    # A draft may have no NID yet. Then use the NID that its grammar spells out, or a placeholder.
    pattern = derive_pattern(matcher, nid or matcher.language.nid or "example")
    return Usage(pattern) if pattern else None


def _grouped_examples(entry: RegisteredNamespace, names: list[str]) -> Examples:
    """Group the names by whether they match the regular expression, and whether they are valid.

    The expression itself is never run. It accepts the same names as the grammar, so each name is
    matched against the grammar instead.
    """
    examples = Examples([], [], [])
    for name in dict.fromkeys(names):
        verdict = check_urn(name, {entry.nid: entry})
        components = verdict.r_component, verdict.q_component, verdict.f_component
        has_components = components != (None, None, None)
        if len(name) > URN_LENGTH or has_components:
            continue  # The expression checks no length, and does not cover "?+", "?=" or "#".
        if verdict.valid:
            examples.passing.append(name)
        elif _fits_grammar(entry, verdict.nid, verdict.nss):
            examples.passing_wrongly.append(name)
        else:
            examples.failing.append(name)
    return examples


def _fits_grammar(entry: RegisteredNamespace, nid: str | None, nss: str | None) -> bool:
    if entry.matcher is None or nss is None or nid != entry.nid:
        return False
    return entry.matcher.spans(nss) is not None
