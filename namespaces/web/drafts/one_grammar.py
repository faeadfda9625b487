"""Settle a disagreement between the grammar in a draft's Syntax field and that of its rules.

The registrant presses one of two buttons, and the chosen grammar then replaces the other.
"""

from django.http import QueryDict

from namespaces.models import Draft
from namespaces.workflow.requests.findings import draft_disagreement
from urnkit.grammar.abnf.rule_texts import grammars_in, with_abnf

FROM_SYNTAX = "grammar_from_syntax"
FROM_RULES = "grammar_from_rules"
GRAMMAR_CHOICES = (FROM_SYNTAX, FROM_RULES)


def take_one_grammar(draft: Draft, data: QueryDict) -> None:
    """Carry out the choice in `data`, which is a valid form of the draft, on its own fields."""
    found = draft_disagreement(draft)
    if found is None:
        return
    if data["action"] == FROM_RULES:
        data["syntax"] = with_abnf(draft.syntax, draft.abnf)
        return
    data["abnf"] = found.abnf
    if len(grammars_in(draft.syntax)) > 1:  # The others would disagree in their turn.
        data["syntax"] = with_abnf(draft.syntax, found.abnf)
