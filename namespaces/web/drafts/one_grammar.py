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
    """Change `data`, the draft's posted form, so that both fields have the chosen grammar."""
    found = draft_disagreement(draft)
    if found is None:
        return
    if data["action"] == FROM_RULES:
        data["syntax"] = with_abnf(draft.syntax, draft.abnf)
        return
    data["abnf"] = found.abnf  # the grammar from Syntax
    # If Syntax has several grammars, keep only this one. The others would disagree with the rules.
    if len(grammars_in(draft.syntax)) > 1:
        data["syntax"] = with_abnf(draft.syntax, found.abnf)
