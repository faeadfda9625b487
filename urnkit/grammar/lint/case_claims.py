"""Find the statements about letter case in a template's text, and the ABNF rules they refer to.

Each such statement is a *claim*, of one of three kinds:

- "counts": "The NSS is case-sensitive."
- "ignored": "Case is ignored in the prefix."
- "one-case": "The code must be in upper case."

`case_clauses` finds the clauses that make a claim. This module works out what each is about: the
whole NSS, names in general, or particular ABNF rules.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .case_wordings import CaseClause, Kind, case_clauses
from .described_grammar import DescribedGrammar, Sentence

# Matches "except in the prefix", up to the next comma or semicolon.
_EXCEPTION = re.compile(r"\b(?:except\w*|apart from|other than)\b[^,;]*", re.I)
# Matches " in the prefix" after the claim "case is ignored".
_WHERE_IT_APPLIES = re.compile(
    r" (?:only )?(?:in|for|of|within|throughout) (?:(?! and | is | are )[^,;])*"
)
# The next four patterns recognise what a claim is about. This one matches "the NID" and "urn:".
_ABOUT_URN_PREFIX = re.compile(
    r"\bNID\b|namespace (?:id|name)|\bscheme\b|[\"“'`]urn:?[\w-]*:?[\"”'`]", re.I
)
_ABOUT_ESCAPES_OR_COMPONENTS = re.compile(
    r"percent|%-?(?:en|es)|escape|pct-|\b[rqf]-component|fragment", re.I
)
# Matches "the NSS", "the entire URN" and "everything after the NID".
_ABOUT_WHOLE_NSS = re.compile(
    r"\bNSSs?\b|specific (?:string|part)|\b(?:entire|whole|rest|remain\w+|else\w*|all other)\b"
    r"|\b(?:everything|after the NID)\b",
    re.I,
)
# Matches the words before a claim about names in general: "URNs are", "These identifiers are" or
# "Equivalence is". It also matches if no subject comes first, as in "Case is ignored".
_ABOUT_NAMES = re.compile(
    r"\bURNs?\b|^\W*(?:(?:the|all|these|two|such|an?) )?(?:names?|identifiers?|comparisons?)\b"
    r"|equivalen|^\W*(?:letter)?\W*$",
    re.I,
)


class Claim(NamedTuple):
    """A statement about letter case."""

    kind: Kind
    rules: set[str]  # the lower-case names of its ABNF rules, or none if it is about all names
    mentions_whole_nss: bool  # it says "the NSS" or "the entire URN", and not only "names"
    sentence: str  # for the warning to quote


def case_claims(described: DescribedGrammar, nid: str) -> Iterator[Claim]:
    """Yield the claims in the template's sentences and in the grammar's comments.

    For a comment, `sentence.rule` is the ABNF rule that it belongs to. For other text it is None.
    """
    for sentence in described.sentences:
        for clause in case_clauses(sentence.text):
            yield from _claims_of_clause(clause, sentence, described, nid)


def _claims_of_clause(
    clause: CaseClause, sentence: Sentence, described: DescribedGrammar, nid: str
) -> Iterator[Claim]:
    """Yield the claims that one clause makes.

    There can be two. "Case is ignored, except in the serial" gives an "ignored" claim about names
    in general, and a "counts" claim about the rule `serial`.
    """

    def rules_in(text: str) -> set[str]:
        # These words are common in any sentence about case, so they are not taken for rule names.
        return described.rules_named(text) - {"urn", "nid", "nss", "case", nid}

    # For "The NSS is case-sensitive.", `before` is "The NSS is ", `words` is "case-sensitive", and
    # `after` is the rest of the clause.
    kind, before, words, after = clause
    excepted = rules_in(" ".join(_EXCEPTION.findall(f"{before}, {after}")))
    if excepted:
        opposite: Kind = "counts" if kind == "ignored" else "ignored"
        yield Claim(opposite, excepted, mentions_whole_nss=False, sentence=sentence.text)

    # The subject may stand before the claim's words, or after them as in "ignored in the prefix".
    before = _EXCEPTION.sub("", before)
    place = _WHERE_IT_APPLIES.match(after)
    subject = f"{before} {words} {_EXCEPTION.sub('', place[0]) if place else ''}"
    rules = rules_in(subject)
    mentions_whole_nss = bool(_ABOUT_WHOLE_NSS.search(subject))
    is_only_about_prefix = bool(_ABOUT_URN_PREFIX.search(subject)) and not (
        rules or mentions_whole_nss
    )
    if is_only_about_prefix or _ABOUT_ESCAPES_OR_COMPONENTS.search(subject):
        return  # RFC 8141 §3.1 settles these for every namespace.
    is_about_names = bool(_ABOUT_NAMES.search(before)) and not sentence.rule
    if sentence.rule and not (rules or mentions_whole_nss):
        rules = {sentence.rule}  # A comment that names no subject is about its own rule.
    # Outside the Syntax field and the ABNF, "case-sensitive" is often said of other things, such as
    # XML. So a claim there is kept only if its subject is the NSS or names in general.
    if sentence.in_syntax or mentions_whole_nss or is_about_names:
        yield Claim(kind, rules, mentions_whole_nss, sentence.text)
