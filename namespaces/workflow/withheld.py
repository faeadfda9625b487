"""Find text that a redaction took down in other copies of the template."""

from collections.abc import Mapping

from namespaces.grammar import Rules, rules_as_typed
from namespaces.models import Draft, Revision, Round
from namespaces.registration import diff_words, one_line

FREE_TEXT_OF_RULES = ("abnf", "examples", "counterexamples", "resolver")
# Anything shorter turns up in other texts by chance.
SHORTEST_PASSAGE = 4


def free_text(document: Draft | Round | Revision) -> dict[str, str]:
    """All that a person can have typed, by the form's field names."""
    if isinstance(document, Draft):
        rules = {key: getattr(document, key) for key in FREE_TEXT_OF_RULES}
    else:
        typed = rules_as_typed(Rules.from_dict(document.rules))
        rules = {key: typed[key] for key in FREE_TEXT_OF_RULES}
    return {"title": document.title} | document.texts() | rules


def removed_passages(withheld: Revision) -> dict[str, list[str]]:
    """For each field, what this row has and its latest correction does not."""
    served = withheld.namespace.revisions.served().get(version=withheld.version)
    after = free_text(served)
    return {
        key: [
            one_line(run)
            for mark, run in diff_words(text, after[key])
            if mark == "removed" and len(run.strip()) >= SHORTEST_PASSAGE
        ]
        for key, text in free_text(withheld).items()
        if text != after[key]
    }


def fields_holding(
    passages: Mapping[str, list[str]], document: Draft | Round | Revision
) -> list[str]:
    texts = free_text(document)
    return [
        key for key, runs in passages.items() if any(run in one_line(texts[key]) for run in runs)
    ]
