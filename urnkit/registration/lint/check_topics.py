"""Check that a template's Syntax and Assignment fields cover three topics from RFC 8141 §6.4.

The topics are when two names are equivalent, how names are kept unique, and how to become an
assigner. Each check searches for any of the many ways to word the topic. The patterns are loose on
purpose, because a missed warning is better than a false one.
"""

import re
from collections.abc import Iterator

from urnkit.grammar import Rules
from urnkit.registration.template.fields import Template
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.urn import Finding, limits


def _words(pattern: str) -> re.Pattern[str]:
    """Compile a pattern in which a space also matches the end of a wrapped line."""
    return re.compile(pattern.replace(" ", r"\s{1,40}"), re.I)


# "see section 4" or "defined in ISO 2108, clause 5"
_REFERS_ELSEWHERE = _words(
    r"\b(?:see|(?:described|defined|specified|given|detailed|documented|set out|found) in"
    r"|refer to|according to) (?:\S+ ){0,3}?(?:sections?|chapters?|clauses?|annex|appendix|§)"
)
# A field that starts with "See …" or "As defined in …".
_ONLY_CITES = _words(r"^\W*(?:see|(?:as )?(?:described|defined|specified) in|refer to|as in)\b")
# "equivalent", "case-insensitive", "normalised" or "two names are the same"
_EQUIVALENCE = _words(
    r"equivalen|\bcase(?:-| )?(?:in)?(?:sensitiv|significan|fold|preserv)"
    r"|\b(?:upper|lower)(?:-| )?case"
    r"|\b(?:letter|ignor\w+|regardless of|insensitive to|differ\w* (?:only )?(?:in|by)) case"
    r"|\bcase (?:does|matters|is|counts)|\bcompar(?:ed|ing|isons?)\b|normali[sz]|canonical"
    r"|(?:names|URNs|identifiers) (?:\w+ ){0,3}(?:the same|equal|identical|match)\b"
)
# "unique", "never reassigned", "a serial number" or "keeps a list"
_UNIQUE = _words(
    r"uniq|\bre-?(?:us|assign|issu|allocat|cycl)|colli[ds]|duplicat|clash|conflict"
    r"|distinct|unambig|sequen|consecutiv|serial|\bcounter\b|increment|next (?:\w+ )?number"
    r"|\bonce\b|twice|\bagain\b"
    r"|random|\bhash|digest|uuid|algorithm|first.come|\bFCFS\b|\bno two\b|(?:only|most|exactly) one"
    r"|already|\bregist(?:er|ry|ries)\b|\b(?:list|database|catalog\w*|ledger|records?) of\b"
    r"|(?:keeps?|maintains?) (?:\w+ ){1,3}(?:list|database"
    r"|record)|\bown (?:prefix|branch|range|block)"
)
# A stricter pattern for the other fields, which often call names "unique" without saying how. It
# matches "ensures that names are unique", but not "unique names".
_KEPT_UNIQUE = _words(
    r"uniqueness|(?:ensur|guarante|enforc|kept|keep)\w* (?:\S+ ){0,8}unique|colli(?:sion|de)"
    r"|(?:never|not) (?:be )?re-?(?:us|assign)"
)
# Naming a process or a single authority also explains uniqueness, according to §6.4.3.
_BY_A_PROCESS = _words(
    r"\b(?:process(?:es)?|procedures?|rules|polic(?:y|ies))\b|in accordance with|\bsolely\b"
    r"|registration authority|single authority|\bcentral"
)
# "delegated", "accredited agencies" or "limited to members"
_OTHERS_ASSIGN = _words(
    r"delegat|third.part|other (?:parties|organi[sz]ations|bodies)|sub-?authorit|\bassigners\b"
    r"|(?:authori[sz]ed|accredited|approved|recogni[sz]ed|licensed|certified|selected|qualified"
    r"|eligible|participating|trusted) (?:\w+ ){0,2}?"
    r"(?:\w+ies|\w+ers|\w+ors|\w+ions|agents|registrars)\b"
    r"|(?:limited|restricted) to (?:\w+ ){0,3}(?:members|partners|agencies|authorities)"
    r"|only (?:\w+ ){0,2}(?:members|partners|agencies|authorities)"
)
# Uses of "delegate" that do not let others assign names: "is not delegated", and "suitable
# delegation", which older templates say of resolution and persistence.
_OTHER_DELEGATION = _words(r"\b(?:no|not|never|without|suitable) (?:\w+ ){0,3}delegat\w*")
_CLOSED = _words(r"\b(?:is|completely|fully|entirely) closed\b")
# "is open", "self-assigned", "no approval" or "owns a domain". If everyone may assign names, the
# template need not say how to become an assigner.
_OPEN_TO_ALL = _words(
    r"\b(?:is|are|remains?) (?:(?!not\b)\w+,? ){0,2}open\b"
    r"|\bopen (?:assignment|namespace)"
    r"|self-?(?:assign|mint|alloca|issu|serv)|permissionless"
    r"|\b(?:no|n(?:ot|['’]t) (?:need|require)) (?:\w+ ){0,2}?"
    r"(?:registration|approval|permission|coordination|authori[sz]ation|accreditation)"
    r"|(?:registration|approval|permission) is (?:not (?:required|needed|necessary)|unnecessary)"
    r"|\b(?:any|every) (?:party|person|organi[sz]ation|publisher|owner|holder|user|implementer)"
    r"|\b(?:everyone|whoever)\b"
    r"|(?:owns?|controls?|(?:owner|holder)s? of) (?:\w+ ){0,2}(?:domain|DNS)"
    r"|domain (?:\w+ ){0,4}(?:owns?|controls?|owners?|holders?)\b"
)
# Any hint of how to become an assigner, such as "apply", "membership", a URL or an e-mail address.
_HOW_TO_JOIN = _words(
    r"\bappl(?:y|ies|ying|ica)|request|contact|\bask|\bwrit(?:e|ing) to|\bjoin"
    r"|becom|enrol|sign(?:s|ing)? up"
    r"|submit|https?:|\w[@&]\w|procedure|criteria|agreement|contract|membership|\bfee\b|\bopen to"
    r"|(?:designated|appointed|nominated|chosen|approved|accredited|admitted|granted|delegated) by"
    r"|\b(?:designates?|appoints?|admits?)\b|\bregister(?:s|ing)?\b|\bobtain|\bwish|any(?:one|body)"
)


def check_topics(template: Template, rules: Rules | None) -> Iterator[Finding]:
    """Yield a warning for each of the three topics that the template seems to leave out."""
    if _has_own_answer(template.syntax) and not _states_equivalence(template, rules):
        message = (
            "Syntax does not seem to say when two names are equivalent. Say whether letter case "
            "or anything else is ignored, or that only the rules of RFC 8141 §3 apply."
        )
        yield Finding("equivalence-unstated", "warning", "syntax", message, "6.4.2")
    if not _has_own_answer(template.assignment):
        return
    if not _states_uniqueness(template):
        message = (
            "Assignment does not seem to say how names are kept unique. Say what stops one name "
            "from being given to two resources, such as one register or a prefix for each assigner."
        )
        yield Finding("uniqueness-unstated", "warning", "assignment", message, "6.4.3")
    if _lets_others_assign(template.assignment) and not _says_how_to_join(template.assignment):
        message = (
            "Assignment lets others assign names, but does not seem to say how one becomes an "
            "assigner. Say how to apply, or how to ask an assigner for a name."
        )
        yield Finding("assigner-unstated", "warning", "assignment", message, "6.4.3")


def _has_own_answer(text: str) -> bool:
    """Return whether a field has an answer of its own, and not just "TODO" or "see section 4"."""
    if len(text) > limits.FIELD_LENGTH or is_unwritten(text) or says_nothing(text):
        return False
    is_brief = len(text) < 400
    return not (is_brief and (_ONLY_CITES.match(text) or _REFERS_ELSEWHERE.search(text)))


def _states_equivalence(template: Template, rules: Rules | None) -> bool:
    if rules is not None and rules.equivalence:
        return True
    return _is_in_any_field(_EQUIVALENCE, template)


def _states_uniqueness(template: Template) -> bool:
    if _UNIQUE.search(template.assignment) or _BY_A_PROCESS.search(template.assignment):
        return True
    return _is_in_any_field(_KEPT_UNIQUE, template)


def _lets_others_assign(assignment: str) -> bool:
    if _CLOSED.search(assignment):
        return False
    return _OTHERS_ASSIGN.search(_OTHER_DELEGATION.sub("", assignment)) is not None


def _says_how_to_join(assignment: str) -> bool:
    answers = (_OPEN_TO_ALL, _HOW_TO_JOIN, _REFERS_ELSEWHERE)
    return any(pattern.search(assignment) for pattern in answers)


def _is_in_any_field(pattern: re.Pattern[str], template: Template) -> bool:
    return any(pattern.search(text[: limits.FIELD_LENGTH]) for text in template.texts().values())


def speaks_of_equivalence(text: str) -> bool:
    return _EQUIVALENCE.search(text) is not None
