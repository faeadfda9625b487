"""Recognise the English wordings in which a sentence makes a claim about letter case.

A *claim* is of one of three kinds:

- "counts": "The NSS is case-sensitive."
- "ignored": "Case is ignored in the prefix."
- "one-case": "The code must be in upper case."

Claims are found by regular expressions, so some are missed or misread. They lead only to warnings.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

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
_SUBJECT_DISTANCE = 160  # characters on either side of a claim in which its subject is looked for


class CaseClause(NamedTuple):
    """A clause about letter case, in three pieces: "The NSS is ", "case-sensitive" and "."."""

    kind: Kind
    before: str
    words: str
    after: str


def case_clauses(sentence: str) -> Iterator[CaseClause]:
    """Yield each clause of a sentence that makes a claim about letter case."""
    if not _ABOUT_CASE.search(sentence.lower()):
        return
    previous_claim_end = 0
    for match in _CLAIM.finditer(sentence):
        start = max(previous_claim_end, match.start() - _SUBJECT_DISTANCE)
        before = sentence[start : match.start()]
        after = sentence[match.end() : match.end() + _SUBJECT_DISTANCE]
        # Keep only the clause in which the claim stands.
        before = _CLAUSE_END.split(before)[-1]
        after = _CLAUSE_END.split(after)[0]
        previous_claim_end = match.end()
        if kind := _kind(match, before, after):
            yield CaseClause(kind, before, match[0], after)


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
