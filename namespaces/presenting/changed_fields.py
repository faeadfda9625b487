"""What changed between two rounds or versions, ready to show."""

import re
from typing import NamedTuple

from namespaces.grammar import RULE_LABELS, Rules, rules_as_typed
from namespaces.models import Revision, Round
from namespaces.registration import LABELS, diff_words

CONTEXT_WORDS = 20


class FieldChange(NamedTuple):
    label: str
    runs: list[tuple[str, str]]

    @property
    def is_rule(self) -> bool:
        return self.label in RULE_LABELS.values()


def changed_fields(old: Round | Revision, new: Round | Revision) -> list[FieldChange]:
    before, after = _labelled(old), _labelled(new)
    changes = []
    for label, text in after.items():
        if before.get(label, text) == text:
            continue
        runs = diff_words(before[label], text)
        if any(mark != "same" for mark, _ in runs):
            shown = [(mark, _abridged(run) if mark == "same" else run) for mark, run in runs]
            changes.append(FieldChange(label, list(shown)))
    return changes


def _labelled(document: Round | Revision) -> dict[str, str]:
    texts = {"Title": document.title}
    if isinstance(document, Round):
        texts |= {LABELS["nid"]: document.nid, "Kind": document.kind, "Track": document.track}
        texts["Standards body"] = str(document.body or "")
    texts |= {LABELS[key]: text for key, text in document.texts().items()}
    rules = rules_as_typed(Rules.from_dict(document.rules))
    return texts | {RULE_LABELS[key]: text for key, text in rules.items()}


def _abridged(text: str) -> str:
    words = re.split(r"(?<=\s)(?=\S)", text)
    if len(words) <= 3 * CONTEXT_WORDS:
        return text
    return "".join([*words[:CONTEXT_WORDS], "[…] ", *words[-CONTEXT_WORDS:]])
