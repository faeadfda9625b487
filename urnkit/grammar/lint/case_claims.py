"""Find the statements about letter case in a template's text, and the ABNF rules they refer to.

Each such statement is a *claim*, of one of three kinds:

- "counts": "The NSS is case-sensitive."
- "ignored": "Case is ignored in the prefix."
- "one-case": "The code must be in upper case."

Claims are found by regular expressions, so some are missed or misread. `letter_case` uses them only
for a warning.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from .described_grammar import DescribedGrammar, Sentence

Kind = Literal["counts", "one-case", "ignored"]

_CASE = r"(?:case|casing|capitali[sz]ation)"
_ONE_CASE = r"(?:(?:lower|upper)[- ]{0,2}case|capitals|(?:capital|small)[ ]letters?)"
# Placed before "case", this rules out idioms such as "in this case" and "use case".
_NO_IDIOM = r"(?<!this\ )(?<!that\ )(?<!which\ )(?<!use\ )(?<!in\ )(?<!in\ the\ )"
# A quick test that skips most sentences before the slow pattern below is tried.
_ABOUT_CASE = re.compile(r"cas[ei]|capital|small letters")
# The usual wordings of a claim. There is one named group for each kind, and an example above each
# wording. `(?:\S+\ ){0,5}?` allows up to five other words in between.
_CLAIM = re.compile(
    rf"""\b(?:(?P<ignored>
        # "case-insensitive"
        case[-\ ]{{0,2}}(?:insensitiv|independent|insignifican|fold|blind)
        # "regardless of case", "in either case"
      | (?:ignor\w+|disregard\w*|regardless\ of|irrespective\ of|insensitive\ to
          |without\ regard\ (?:to|for)|either|any)\ (?:the\ )?(?:letter\ )?{_CASE}(?!,)
        # "the case of the prefix is ignored"
      | {_CASE}\ (?:\S+\ ){{0,5}}?(?:ignored|irrelevant|insignificant|immaterial|folded)
        # "converted to lower case"
      | (?:convert|fold|normali[sz]|mapp?)\w*\ (?:\S+\ ){{0,6}}?to\ {_ONE_CASE}
        # "names that differ only in case are equivalent"
      | differ\w*\ (?:only\ )?(?:in|by)\ (?:letter\ )?case\ are\ (?:the\ same|equivalent|equal)
    ) | (?P<counts>
        # "case-sensitive", "sensitive to case"
        case[-\ ]{{0,2}}(?:sensitiv|significan|exact|dependent)
      | sensitive\ to\ (?:letter\ )?case
        # "case is significant"
      | {_NO_IDIOM}{_CASE}\ (?:[^\ ,;]+\ ){{0,7}}?
        (?:matters?|counts?|significan(?:t|ce)|meaningful|distinguishes)\b
        # "comparison respects case"
      | (?:respect|honou?r|distinguish)s?\ (?:the\ )?(?:letter\ )?{_CASE}
        # "names that differ only in case are distinct"
      | differ\w*\ (?:only\ )?(?:in|by)\ (?:letter\ )?case\ are\ (?:different|distinct|not)
        # "upper and lower case letters are distinct"
      | (?:upper|lower)[-\ ]?(?:case)?\ (?:and|or)\ {_ONE_CASE}\ (?:\w+\ )?are\ (?:\w+\ ){{0,2}}?
        (?:distinct|distinguished|different)
        # "compared exactly, including case"
      | (?:compar|match)\w*\ (?:\S+\ ){{0,6}}?including\ (?:letter\ |their\ )?case
    ) | (?P<one_case>
        # "must be in upper case"
        (?:must|shall|always|only|required\ to|ha(?:s|ve)\ to|^write|^use|consists?\ of)
        \ (?:\S+\ ){{0,5}}?{_ONE_CASE}
        # "is written in capitals"
      | (?:is|are)\ (?:(?:all|written|in|entirely|strictly)\ ){{0,3}}{_ONE_CASE}
        # "lower case only", "capital letters are not allowed"
      | {_ONE_CASE}\ (?:\w+\ ){{0,2}}?(?:only|must|(?:is|are)\ (?:required|mandatory
        |forbidden|prohibited|invalid|(?:not|never)\ (?:allowed|permitted|used|valid)))\b
        # "no capitals", or a short comment such as "lower-case hex"
      | no\ {_ONE_CASE} | ^(?:all\ )?{_ONE_CASE}(?=\ hex|$)
    ))\w*""",
    re.I | re.X,
)
_NEGATION = re.compile(r"\b(?:not|no|non|never|neither|nor)\b|n['’]t\b", re.I)
# Words that mark a wish or a possibility. A sentence with one demands nothing of the grammar.
_NO_DEMAND = re.compile(
    r"\b(?:should|recommend\w*|convention\w*|prefer\w*|usually|typically|may|might|can|could"
    r"|whether|canonical\w*|display\w*|future|examples?)\b",
    re.I,
)
_DENIAL_AFTER = re.compile(r"(?:[:?]| is| are) (?:not?|none)\b", re.I)  # "Case-sensitive: no"
_CONVERTS = re.compile(r"convert|fold|normali[sz]|mapped|cased", re.I)
_BOTH_CASES = re.compile(r"upper.{0,30}lower|lower.{0,30}upper", re.I)
_CLAUSE_END = re.compile(r";|\b(?:but|while|whereas|however|although|though|so|because)\b", re.I)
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
_SUBJECT_DISTANCE = 160  # characters on either side of a claim in which its subject is looked for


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
        if not _ABOUT_CASE.search(sentence.text.lower()):
            continue
        previous_claim_end = 0
        for match in _CLAIM.finditer(sentence.text):
            start = max(previous_claim_end, match.start() - _SUBJECT_DISTANCE)
            before = sentence.text[start : match.start()]
            after = sentence.text[match.end() : match.end() + _SUBJECT_DISTANCE]
            # Keep only the clause in which the claim stands.
            before = _CLAUSE_END.split(before)[-1]
            after = _CLAUSE_END.split(after)[0]
            previous_claim_end = match.end()
            if kind := _kind(match, before, after):
                yield from _claims_of_clause(
                    kind, before, match[0], after, sentence, described, nid
                )


def _kind(match: re.Match[str], before: str, after: str) -> Kind | None:
    """Return the kind of a claim, allowing for negation, or None if it demands nothing.

    For example, "is not case-sensitive" is "ignored", and "should be lower case" is None.

    `before` and `after` are the rest of the clause, on each side of the match.
    """
    # A "not" or a "should" belongs to the claim only if it comes shortly before it. So keep the
    # last seven words, and of those only the ones after any comma, colon or "and".
    last_words = re.split(r"[,:] | and ", " ".join(before.split()[-7:]) + " ")[-1]
    # In "names that differ in case are not equivalent", the "not" is the claim and not its denial.
    words = match[0].removesuffix("are not")
    is_denied = bool(_NEGATION.search(last_words + words) or _DENIAL_AFTER.match(after))
    # "must be converted to lower case" means that either case may be written.
    is_conversion = bool(match["one_case"] and _CONVERTS.search(words))
    if match["ignored"] or is_conversion:
        return "counts" if is_denied else "ignored"
    if match["one_case"]:
        clause = f"{before}{match[0]}{after[:30]}"
        if _NO_DEMAND.search(clause) or _BOTH_CASES.search(clause):
            return None
        return "one-case"
    # The wording is of the kind "counts".
    if is_denied:
        return "ignored"
    return None if _NO_DEMAND.search(last_words) else "counts"


def _claims_of_clause(
    kind: Kind,
    before: str,
    words: str,
    after: str,
    sentence: Sentence,
    described: DescribedGrammar,
    nid: str,
) -> Iterator[Claim]:
    """Yield the claims that one clause makes. The clause is `before`, `words` and `after` together.

    There can be two. "Case is ignored, except in the serial" gives an "ignored" claim about names
    in general, and a "counts" claim about the rule `serial`.
    """

    def rules_in(text: str) -> set[str]:
        # These words are common in any sentence about case, so they are not taken for rule names.
        return described.rules_named(text) - {"urn", "nid", "nss", "case", nid}

    excepted = rules_in(" ".join(_EXCEPTION.findall(f"{before}, {after}")))
    if excepted:
        opposite: Kind = "counts" if kind == "ignored" else "ignored"
        yield Claim(opposite, excepted, mentions_whole_nss=False, sentence=sentence.text)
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
