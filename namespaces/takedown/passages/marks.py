"""Hold the spans of text that a takedown has marked, and replace them with [redacted].

A column's value may be one text, or JSON with many. Marks are therefore kept by the text in which
they lie, as in {"call 555 0143": [(5, 13)]}, and apply wherever that text stands in the value.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from namespaces.models.event import REDACTED
from urnkit.grammar import Rules
from urnkit.grammar.abnf.parse_rules import read_abnf

from .folding import Span

_MOST_SPANS_TRIED = 50  # in one grammar, since each try parses the grammar again


class Marks:
    """The spans to redact in one column's value. A text with no marks is left as it is."""

    def __init__(self) -> None:
        self.by_text: dict[str, list[Span]] = {}

    def __bool__(self) -> bool:
        return bool(self.by_text)

    def add(self, text: str, spans: Iterable[Span]) -> None:
        together = merged([*self.by_text.get(text, []), *spans])
        if together:
            self.by_text[text] = together

    def update(self, other: "Marks") -> None:
        for text, spans in other.by_text.items():
            self.add(text, spans)

    def are_in(self, value: Any) -> bool:
        """Return whether something is marked in a text, or in any text within JSON."""
        return any(text in self.by_text for text in texts_in(value))

    def redact(self, value: Any) -> Any:
        """Return a text, or JSON with texts as its values, with what is marked replaced."""
        if isinstance(value, dict):
            return {key: self.redact(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.redact(item) for item in value]
        if isinstance(value, str):
            return replaced(value, self.by_text.get(value, []))
        return value

    def redact_rules(self, rules: Rules, *, in_force: bool) -> Rules:
        """Return the rules, redacted.

        Rules are `in_force` if a namespace uses them now. They must then go on giving the same
        verdicts and keys. So their validators and equivalence steps are not changed, and their
        grammar is redacted only in its comments.
        """
        resolver = rules.resolver
        if resolver and self.are_in(resolver.template):
            # The whole address goes, because what is left of it could lead anywhere.
            resolver = None if in_force else resolver._replace(template=REDACTED)
        rules = replace(
            rules,
            abnf=self._redact_comments(rules.abnf) if in_force else self.redact(rules.abnf),
            examples=tuple(map(self.redact, rules.examples)),
            counterexamples=tuple(map(self.redact, rules.counterexamples)),
            advice=tuple(item._replace(message=self.redact(item.message)) for item in rules.advice),
            resolver=resolver,
        )
        if in_force:
            return rules
        # Rules that are not in force may change, so the parameters of their steps (validators,
        # equivalence steps and advice) are redacted too.
        data = rules.as_dict()
        for step in _steps_in(data):
            # This changes the step in place, and so changes `data`.
            step |= self.redact(_without_name(step))
        return Rules.from_dict(data)

    def _redact_comments(self, abnf: str) -> str:
        """Redact only the spans that leave the parsed grammar the same, such as comments."""
        spans = self.by_text.get(abnf)
        if not spans:
            return abnf
        grammar, _ = read_abnf(abnf)
        all_at_once = replaced(abnf, spans)
        redacted_grammar, _ = read_abnf(all_at_once)
        if redacted_grammar == grammar:
            return all_at_once
        # Try the spans one at a time. Start from the end, so that the earlier spans do not move.
        for span in spans[::-1][:_MOST_SPANS_TRIED]:
            trial = replaced(abnf, [span])
            redacted_grammar, _ = read_abnf(trial)
            if redacted_grammar == grammar:
                abnf = trial
        return abnf


def merged(spans: Iterable[Span]) -> list[Span]:
    """Return the spans in order, with those that overlap joined."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result:
            last_start, last_end = result[-1]
            if start < last_end:
                result[-1] = last_start, max(end, last_end)
                continue
        result.append((start, end))
    return result


def replaced(text: str, spans: list[Span]) -> str:
    """Return a text with [redacted] for each of the spans, which are in order."""
    kept = []
    at = 0
    for start, end in spans:
        kept.append(text[at:start])
        at = end
    return REDACTED.join([*kept, text[at:]])


def texts_in(value: Any) -> Iterator[str]:
    """Yield a text, or each text among the values of JSON."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        for item in items:
            yield from texts_in(item)


def texts_in_rules(rules: Rules) -> Iterator[str]:
    """Yield each text of the rules that a person wrote."""
    yield from (rules.abnf, *rules.examples, *rules.counterexamples)
    if rules.resolver:
        yield rules.resolver.template
    for step in _steps_in(rules.as_dict()):
        yield from texts_in(_without_name(step))


def _steps_in(rules: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the steps of the rules: their validators, equivalence steps and advice.

    Each step is a dictionary with its "name" and its parameters.
    """
    return [*rules["validators"], *rules["equivalence"], *rules.get("advice", ())]


def _without_name(step: dict[str, Any]) -> dict[str, Any]:
    """Return a step's parameters. Its name is one of a fixed set, and never a person's words."""
    return {key: value for key, value in step.items() if key != "name"}
