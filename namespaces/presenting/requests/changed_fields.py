"""Compare two rounds or versions field by field, as a word diff that is short enough to show."""

import re
from typing import NamedTuple

from namespaces.caching.computed_once import computed_once
from namespaces.models import Draft, Revision, Round, Track
from namespaces.workflow.requests.findings import draft_rules, draft_template
from urnkit.grammar import RULE_LABELS, Rules, rules_as_typed
from urnkit.registration import LABELS, diff_words

# A run is a stretch of words that were all kept, all removed or all added. Of a long run, only the
# two ends are shown.
CONTEXT_WORDS = 20  # at each end of a kept run
CHANGED_WORDS = 500  # at each end of a removed or added run
MOST_SHOWN_CHARACTERS = 20_000  # for one field


class FieldChange(NamedTuple):
    label: str
    runs: list[tuple[str, str]]  # each as (mark, text). The mark is "same", "removed" or "added".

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
    """Return the runs of the diff between two texts, shortened. Return [] if no word changed."""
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
    """Return the text of each field that can be compared, by the field's label."""
    texts = {"Title": document.title}
    if not isinstance(document, Revision):
        template = draft_template(document) if isinstance(document, Draft) else document.template
        texts |= {LABELS["nid"]: template.nid, "Kind": document.kind, "Track": document.track}
        body = document.body if document.track == Track.FAST else None
        texts["Standards body"] = str(body) if body else ""
    texts |= {LABELS[key]: text for key, text in document.texts().items()}
    if isinstance(document, Draft):
        parsed_rules, _ = draft_rules(document)
        rules = rules_as_typed(parsed_rules)
    else:
        rules = rules_as_typed(Rules.from_dict(document.rules))
    return texts | {RULE_LABELS[key]: text for key, text in rules.items()}


def _abridged(text: str, edge: int) -> str:
    """Return the text with only `edge` words at each end, if it has many more."""
    words = re.split(r"(?<=\s)(?=\S)", text)  # Each word keeps the spaces that follow it.
    if len(words) <= 3 * edge:
        return text
    return "".join([*words[:edge], "[…] ", *words[-edge:]])
