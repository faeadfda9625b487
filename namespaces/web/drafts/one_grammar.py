"""Give Syntax and the rules one grammar, when the registrant has chosen which."""

from django.http import QueryDict

from namespaces.models import Draft
from namespaces.workflow.requests.findings import draft_disagreement
from urnkit.grammar.abnf.rule_texts import grammars_in, with_abnf

FROM_SYNTAX, FROM_RULES = GRAMMAR_CHOICES = ("grammar_from_syntax", "grammar_from_rules")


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
