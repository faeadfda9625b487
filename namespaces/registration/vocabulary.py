"""The headings that templates use, and the field to which each leads."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from .template import LABELS

HEAD_FIELDS = ("nid", "version", "date")


class Role(Enum):
    CURRENT = auto()  # a field of Appendix A
    OLD = auto()  # a part of RFC 3406's template, which keeps its heading
    ASIDE = auto()  # as often a subheading inside a field as a heading of its own


@dataclass(frozen=True, eq=False)
class Topic:
    """One thing that a heading can mean. `wordings` matches the other ways to say `label`."""

    label: str
    field: str
    role: Role
    wordings: str


def _current(field: str, wordings: str) -> Topic:
    return Topic(LABELS[field], field, Role.CURRENT, wordings)


_OF_NAMESPACE = r"(?: (?:of|for) (?:urn )?(?:namespace|nss(?: part)?|registration))?"
_NOTES = r"(?: (?:considerations?|issues|concerns|notes))?"

NID = _current(
    "nid",
    r"(?:(?:requested|proposed|formal|informal) )*(?:urn )?"
    r"(?:name ?space ?(?:id|identifier|name)|nid)(?: nid)?(?: requested)?",
)
# RFC 3406 has the version and the date under one heading.
REGISTRATION = Topic(
    "Registration Information", "version", Role.OLD, r"registration (?:info|details)"
)
SECURITY = _current(
    "security_and_privacy", rf"(?:security(?: (?:and )?privacy)?|privacy and security){_NOTES}"
)
NAMESPACE_CONSIDERATIONS = Topic(
    "Namespace Considerations", "purpose", Role.OLD, "namespace and community considerations"
)
COMMUNITY_CONSIDERATIONS = Topic(
    "Community Considerations", "purpose", Role.OLD, "community and namespace considerations"
)
SCOPE = Topic("Scope", "purpose", Role.ASIDE, rf"scope(?: kind of named resources)?{_OF_NAMESPACE}")
ABSTRACT = Topic("Abstract", "purpose", Role.ASIDE, r"summary")
EXAMPLES = Topic("Examples", "syntax", Role.ASIDE, r"(?:urn |usage )?examples?(?: urns?)?")
FORMAL_SYNTAX = Topic("Formal Syntax", "syntax", Role.ASIDE, r"abnf|(?:abnf |formal )?grammar")

# The first match wins, so the narrow wordings come before the loose ones.
TOPICS = (
    NID,
    REGISTRATION,
    _current("version", rf"(?:registration |template )?version(?: number| no)?{_OF_NAMESPACE}"),
    _current("date", rf"(?:registration |submission |request )?date{_OF_NAMESPACE}"),
    Topic(
        "Declared registrant of the namespace",
        "registrant",
        Role.OLD,
        rf"declared registrants?{_OF_NAMESPACE}|registrants? of namespace",
    ),
    Topic(
        "Declaration of syntactic structure",
        "syntax",
        Role.OLD,
        r"(?:declaration of (?:syntactic(?:al)? )?|syntactic )"
        rf"(?:structures?|syntax){_OF_NAMESPACE}",
    ),
    Topic(
        "Relevant ancillary documentation",
        "documentation",
        Role.OLD,
        r"(?:relevant )?ancillary (?:document\w*|information)",
    ),
    Topic(
        "Identifier uniqueness considerations",
        "assignment",
        Role.OLD,
        rf"identifiers? uniqueness(?: and persistence)?{_NOTES}|uniqueness considerations",
    ),
    Topic(
        "Identifier persistence considerations",
        "assignment",
        Role.OLD,
        rf"identifiers? persistence{_NOTES}|persistence considerations",
    ),
    Topic(
        "Process of identifier assignment",
        "assignment",
        Role.OLD,
        r"process(?:es)? (?:of|for) (?:identifiers? |urn )?assignment|identifier assignment",
    ),
    Topic(
        "Process for identifier resolution",
        "resolution",
        Role.OLD,
        r"process(?:es)? (?:of|for) (?:identifiers? |urn )?resolution|identifier resolution",
    ),
    Topic(
        "Rules for Lexical Equivalence",
        "syntax",
        Role.OLD,
        rf"(?:rules? (?:for|of) )?lexical equivalence(?: rules)?{_OF_NAMESPACE}",
    ),
    Topic(
        "Conformance with URN Syntax",
        "syntax",
        Role.OLD,
        r"(?:conformance|conformity|compliance) (?:with|to) urn syntax",
    ),
    Topic("Validation mechanism", "syntax", Role.OLD, r"validation mechanisms?"),
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    _current("registrant", r"(?:namespace )?registrants?(?: (?:information|details|and contact))?"),
    _current("purpose", rf"(?:namespace )?purposes?(?: and (?:scope|use))?{_OF_NAMESPACE}"),
    _current("syntax", rf"(?:\S+ )?syntax(?: and \w+| definition| description)?{_OF_NAMESPACE}"),
    _current(
        "assignment",
        r"(?:\S+ )?assignments?(?: (?:process|procedures?|policy|rules|of \S+|and \w+))?",
    ),
    SECURITY,
    _current("interoperability", rf"inter ?operability{_NOTES}"),
    _current("resolution", rf"(?:\S+ )?resolution(?: (?:mechanisms?|process|services?))?{_NOTES}"),
    _current("documentation", r"(?:relevant |related |supporting |reference )?document(?:ation|s)"),
    Topic(
        "Additional documentation",
        "documentation",
        Role.CURRENT,
        r"(?:additional|further) (?:information (?:and )?)?documentation(?: (?:and )?information)?",
    ),
    _current("additional_information", r"(?:additional|other|further) (?:info|information|notes)"),
    _current("revision_information", r"revisions?(?: (?:info|history|notes))?"),
    Topic("Privacy", "security_and_privacy", Role.CURRENT, rf"privacy{_NOTES}"),
    SCOPE,
    ABSTRACT,
    Topic("Background", "purpose", Role.ASIDE, r"overview|introduction|motivation"),
    Topic("Uniqueness", "assignment", Role.ASIDE, r"persistence"),
    Topic("Validation", "syntax", Role.ASIDE, r"(?:urn )?equivalence|structure|usage of \w+ part"),
    Topic("References", "documentation", Role.ASIDE, r"(?:normative|informative) references"),
    Topic("Change history", "revision_information", Role.ASIDE, r"change ?log|version history"),
    Topic(
        "Contact",
        "registrant",
        Role.ASIDE,
        r"(?:designated )?contacts?(?: (?:person|information|details))?|e ?mail|address"
        r"|(?:registering )?organi[sz]ation",
    ),
)


def _normalise(label: str) -> str:
    label = re.sub(r"\([^()]*\)|\bthe\b", " ", label.lower().replace("&", " and "))
    return " ".join(re.findall(r"[^\W_]+", label))


_BY_LABEL = {_normalise(topic.label): topic for topic in TOPICS} | {"namespace id": NID}
_WORDINGS = re.compile("|".join(f"({topic.wordings})" for topic in TOPICS))
_NOT_A_LABEL = re.compile(r"^[^\w]|[=,;<>{}\[\]]|[.!?]$")
_LONGEST_LABEL = 70
_SHORTEST_MISSPELLING = 9


@lru_cache(maxsize=1024)
def _look_up(label: str) -> tuple[Topic, bool] | None:
    if _NOT_A_LABEL.search(label):
        return None
    words = _normalise(label)
    if topic := _BY_LABEL.get(words):
        return topic, True
    if match := _WORDINGS.fullmatch(words):
        return TOPICS[(match.lastindex or 1) - 1], False
    if len(words) < _SHORTEST_MISSPELLING:
        return None
    near = process.extractOne(
        words, _BY_LABEL.keys(), scorer=OSA.distance, score_cutoff=1 + len(words) // 16
    )
    return (_BY_LABEL[near[0]], False) if near else None


def look_up(label: str) -> tuple[Topic, bool] | None:
    """The topic that a heading names, and whether it uses the very words of a specification."""
    return _look_up(label) if 3 <= len(label) <= _LONGEST_LABEL else None
