"""Look up the field that a heading belongs to, however its author worded the heading.

For example, "Namespace ID", "Requested NID" and the misspelt "Namespace Identifer" all give the
topic NID. The headings of RFC 3406's older template are known too, and lead to today's fields.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from .fields import LABELS

# The fields at the head of a template, which hold a short value and no prose.
HEAD_FIELDS = ("nid", "version", "date")


class HeadingRole(Enum):
    CURRENT = auto()  # a field of Appendix A
    OLD = auto()  # a part of RFC 3406's template, which keeps its heading
    ASIDE = auto()  # as often a subheading inside a field as a heading of its own


@dataclass(frozen=True, eq=False)
class Topic:
    """One thing that a heading can mean, and the field that its text goes to.

    `label` is the standard wording. `wordings` is a regular expression for the other ways to say
    it, which is matched against the heading after `_normalise`.
    """

    label: str
    field: str
    role: HeadingRole
    wordings: str


class TopicMatch(NamedTuple):
    topic: Topic
    is_exact: bool  # The heading uses the standard wording, and not a variant or a misspelling.


def _current(field: str, wordings: str) -> Topic:
    return Topic(LABELS[field], field, HeadingRole.CURRENT, wordings)


_OF_NAMESPACE = r"(?: (?:of|for) (?:urn )?(?:name ?space|nss(?: part)?|registration))?"
_NOTES = r"(?: (?:considerations?|issues|concerns|notes|implications|statement))?"
_IDENTIFIER = r"(?:identifiers?(?: (?:and|or) name ?spaces?)?|name ?space and identifiers?)"
_PROCESS = rf"process(?:es)? (?:of|for) (?:{_IDENTIFIER} |urn )?"

NID = _current(
    "nid",
    r"(?:(?:requested|proposed|formal|informal) )*(?:urn )?"
    r"(?:name ?space ?(?:id|identifier)|nid)(?: nid)?(?: requested)?",
)
# What people call the namespace. It stands for the NID only in a template that has no other.
NAME = Topic(
    "Namespace Name",
    "additional_information",
    HeadingRole.ASIDE,
    r"(?:(?:requested|proposed|formal|informal|full) )*(?:urn )?name ?space ?(?:name|title)"
    r"(?: nid)?(?: requested)?|name of (?:urn )?name ?space",
)
# RFC 3406 has the version and the date under one heading.
REGISTRATION = Topic(
    "Registration Information", "version", HeadingRole.OLD, r"registration (?:info|details)"
)
SECURITY = _current(
    "security_and_privacy", rf"(?:security(?: (?:and )?privacy)?|privacy and security){_NOTES}"
)
NAMESPACE_CONSIDERATIONS = Topic(
    "Namespace Considerations",
    "purpose",
    HeadingRole.OLD,
    "namespace(?: considerations)? (?:and )?community considerations",
)
COMMUNITY_CONSIDERATIONS = Topic(
    "Community Considerations",
    "purpose",
    HeadingRole.OLD,
    "community(?: considerations)? (?:and )?namespace considerations",
)
SCOPE = Topic(
    "Scope", "purpose", HeadingRole.ASIDE, rf"scope(?: kind of named resources)?{_OF_NAMESPACE}"
)
ABSTRACT = Topic("Abstract", "purpose", HeadingRole.ASIDE, r"summary")
EXAMPLES = Topic("Examples", "syntax", HeadingRole.ASIDE, r"(?:urn |usage )?examples?(?: urns?)?")
FORMAL_SYNTAX = Topic(
    "Formal Syntax", "syntax", HeadingRole.ASIDE, r"abnf|(?:abnf |formal )?grammar"
)

# The first match wins, so the narrow wordings come before the loose ones.
TOPICS = (
    NID,
    NAME,
    REGISTRATION,
    _current("version", rf"(?:registration |template )?version(?: number| no)?{_OF_NAMESPACE}"),
    _current(
        "date",
        r"(?:registration |submission |request )?date"
        rf"(?: submitted| of (?:submission|request))?{_OF_NAMESPACE}",
    ),
    Topic(
        "Declared registrant of the namespace",
        "registrant",
        HeadingRole.OLD,
        rf"(?:declared|declaration of) (?:namespace )?(?:registrants?|registration|registrar|owner)"
        rf"{_OF_NAMESPACE}|registrants? of namespace",
    ),
    Topic(
        "Declaration of syntactic structure",
        "syntax",
        HeadingRole.OLD,
        r"(?:declaration of (?:syntactic(?:al)? )?|syntactic )"
        rf"(?:structures?|syntax)(?: declaration)?{_OF_NAMESPACE}",
    ),
    Topic(
        "Relevant ancillary documentation",
        "documentation",
        HeadingRole.OLD,
        r"(?:relevant )?ancillary (?:document\w*|information)",
    ),
    Topic(
        "Identifier uniqueness considerations",
        "assignment",
        HeadingRole.OLD,
        rf"(?:considerations (?:for|of) )?{_IDENTIFIER} unique(?:ness)?(?: and persistence)?"
        rf"{_NOTES}|(?:namespace |urn )?uniqueness considerations",
    ),
    Topic(
        "Identifier persistence considerations",
        "assignment",
        HeadingRole.OLD,
        rf"(?:considerations (?:for|of) )?{_IDENTIFIER} persistence{_NOTES}"
        r"|(?:namespace |urn )?persistence considerations",
    ),
    Topic(
        "Process of identifier assignment",
        "assignment",
        HeadingRole.OLD,
        rf"{_PROCESS}assign(?:ment|ing)(?: of)?(?: identifiers?| urns)?|{_IDENTIFIER} assignment",
    ),
    Topic(
        "Process for identifier resolution",
        "resolution",
        HeadingRole.OLD,
        rf"{_PROCESS}resol(?:ution|ving)(?: of)?(?: identifiers?| urns)?|{_IDENTIFIER} resolution",
    ),
    Topic(
        "Rules for Lexical Equivalence",
        "syntax",
        HeadingRole.OLD,
        rf"(?:rules? (?:for|of) )?lexical equivalence(?: rules)?{_OF_NAMESPACE}"
        r"|rules (?:for|of) (?:urn )?equivalence",
    ),
    Topic(
        "Conformance with URN Syntax",
        "syntax",
        HeadingRole.OLD,
        r"(?:conformance|conformity|compliance) (?:with|to) urn syntax|urn syntax conformance",
    ),
    Topic(
        "Validation mechanism",
        "syntax",
        HeadingRole.OLD,
        r"validation mechanisms?(?: procedures?)?",
    ),
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    _current(
        "registrant",
        r"(?:namespace )?registrants?(?: (?:and )?(?:contact|name|organi[sz]ation))?"
        r"(?: information| details)?|applicant",
    ),
    _current("purpose", rf"(?:namespace )?purposes?(?: and (?:scope|use))?{_NOTES}{_OF_NAMESPACE}"),
    _current(
        "syntax", rf"(?:\S+ )?syntax(?: and \w+| definition| description)?{_NOTES}{_OF_NAMESPACE}"
    ),
    _current(
        "assignment",
        rf"(?:\S+ )?assignments?(?: (?:process|procedures?|policy|rules|of \S+|and \w+))?{_NOTES}",
    ),
    SECURITY,
    _current("interoperability", rf"inter ?op(?:erability)?(?: and \w+)?{_NOTES}"),
    _current("resolution", rf"(?:\S+ )?resolution(?: (?:mechanisms?|process|services?))?{_NOTES}"),
    _current(
        "documentation",
        r"(?:relevant |related |supporting |reference )?document(?:ation|s)(?: and references)?",
    ),
    Topic(
        "Additional documentation",
        "documentation",
        HeadingRole.CURRENT,
        r"(?:additional|further) (?:information (?:and )?)?documentation(?: (?:and )?information)?",
    ),
    _current(
        "additional_information",
        r"(?:additional|other|further) (?:info|information|notes|comments|remarks)",
    ),
    _current("revision_information", r"revisions?(?: (?:info|history|notes))?"),
    Topic("Privacy", "security_and_privacy", HeadingRole.CURRENT, rf"privacy{_NOTES}"),
    SCOPE,
    ABSTRACT,
    Topic("Background", "purpose", HeadingRole.ASIDE, r"overview|introduction|motivation"),
    Topic("Uniqueness", "assignment", HeadingRole.ASIDE, r"persistence"),
    Topic(
        "Validation",
        "syntax",
        HeadingRole.ASIDE,
        r"(?:urn )?equivalence|structure|usage of \w+ part",
    ),
    Topic(
        "References", "documentation", HeadingRole.ASIDE, r"(?:normative|informative) references"
    ),
    Topic(
        "Change history", "revision_information", HeadingRole.ASIDE, r"change ?log|version history"
    ),
    Topic(
        "Contact",
        "registrant",
        HeadingRole.ASIDE,
        r"(?:designated )?contacts?(?: (?:person|information|details))?|e ?mail|address"
        r"|(?:registering )?organi[sz]ation",
    ),
)


def _normalise(label: str) -> str:
    """Return a heading's words in lower case: "The Security & Privacy" is "security and privacy".

    Remarks in brackets, quoted words, "the" and "this" are left out.
    """
    label = re.sub(
        r'\([^()]*\)|\b(?:the|this)\b|"[\w-]+"', " ", label.lower().replace("&", " and ")
    )
    return " ".join(re.findall(r"[^\W_]+", label))


_BY_LABEL = {_normalise(topic.label): topic for topic in TOPICS} | {"namespace id": NID}
# Each topic has one group, so the number of the group that matched gives its place in TOPICS.
_WORDINGS = re.compile("|".join(f"({topic.wordings})" for topic in TOPICS))
# Signs of code or of a sentence, such as "=", a comma or a final full stop.
_NOT_A_LABEL = re.compile(r"^[^\w]|[=;<>{}\[\]]|,(?! Privacy$)|(?<! No)(?<! Info)[.!?]$")
# These three count characters.
_LONGEST_LABEL = 70
LONGEST_REMARKED_LABEL = 200  # with a remark in brackets after it
_SHORTEST_MISSPELLING = 9  # A shorter label with a typo is as likely to be another word.


@lru_cache(maxsize=1024)
def _look_up(label: str) -> TopicMatch | None:
    if _NOT_A_LABEL.search(label):
        return None
    words = _normalise(label)
    if topic := _BY_LABEL.get(words):
        return TopicMatch(topic, is_exact=True)
    if match := _WORDINGS.fullmatch(words):
        group_number = match.lastindex or 1
        return TopicMatch(TOPICS[group_number - 1], is_exact=False)
    if len(words) < _SHORTEST_MISSPELLING:
        return None
    most_typos = 1 + len(words) // 16
    near = process.extractOne(words, _BY_LABEL.keys(), scorer=OSA.distance, score_cutoff=most_typos)
    return TopicMatch(_BY_LABEL[near[0]], is_exact=False) if near else None


def look_up(label: str) -> TopicMatch | None:
    """Return the topic that a heading names, or None. A remark in brackets is ignored."""
    if label.endswith(")") and len(label) <= LONGEST_REMARKED_LABEL:
        label = label.partition(" (")[0]
    return _look_up(label) if 3 <= len(label) <= _LONGEST_LABEL else None


def is_exact_label(label: str) -> bool:
    found = look_up(label)
    return found is not None and found.is_exact
