"""Compare two rounds or versions field by field, as a word diff that is short enough to show."""

import re
from typing import NamedTuple

from namespaces.caching.computed_once import computed_once
from namespaces.models import Draft, Revision, Round, Track
from namespaces.workflow.requests.findings import draft_rules, draft_template
from urnkit.grammar import RULE_LABELS, Rules, rules_as_typed
from urnkit.registration import LABELS, diff_words

# How many words are shown at each end of a long run that is unchanged, or changed.
CONTEXT_WORDS = 20
CHANGED_WORDS = 500
MOST_SHOWN_CHARACTERS = 20_000  # for one field


class FieldChange(NamedTuple):
    label: str
    runs: list[tuple[str, str]]

    @property
    def is_rule(self) -> bool:
        return self.label in RULE_LABELS.values()


def changed_fields(old: Round | Revision, new: Round | Revision | Draft) -> list[FieldChange]:
    before, after = _labelled(old), _labelled(new)
    changes = []
    for label, text in after.items():
        if label not in before or before[label] == text:
            continue
        if runs := marked_runs(before[label], text):
            changes.append(FieldChange(label, runs))
    return changes


@computed_once
def marked_runs(old: str, new: str) -> list[tuple[str, str]]:
    """Return the kept, removed and added runs of a text, abridged, or none if no word changed."""
    runs = diff_words(old, new)
    if all(mark == "same" for mark, _ in runs):
        return []
    shown: list[tuple[str, str]] = []
    room = MOST_SHOWN_CHARACTERS
    for mark, run in runs:
        if room < 0:
            return [*shown, ("same", " [… More has changed: read both texts whole.]")]
        text = _abridged(run, CONTEXT_WORDS if mark == "same" else CHANGED_WORDS)
        shown.append((mark, text))
        room -= len(text) + len("<ins></ins>")
    return shown


def _labelled(document: Round | Revision | Draft) -> dict[str, str]:
    """Return all that can be compared of a document, as texts by their labels."""
    texts = {"Title": document.title}
    if not isinstance(document, Revision):
        template = draft_template(document) if isinstance(document, Draft) else document.template
        texts |= {LABELS["nid"]: template.nid, "Kind": document.kind, "Track": document.track}
        body = document.body if document.track == Track.FAST else None
        texts["Standards body"] = str(body) if body else ""
    texts |= {LABELS[key]: text for key, text in document.texts().items()}
    if isinstance(document, Draft):
        rules = rules_as_typed(draft_rules(document)[0])
    else:
        rules = rules_as_typed(Rules.from_dict(document.rules))
    return texts | {RULE_LABELS[key]: text for key, text in rules.items()}


def _abridged(text: str, edge: int) -> str:
    """Return the text with only `edge` words at each end, if it has many more."""
    words = re.split(r"(?<=\s)(?=\S)", text)
    if len(words) <= 3 * edge:
        return text
    return "".join([*words[:edge], "[…] ", *words[-edge:]])
