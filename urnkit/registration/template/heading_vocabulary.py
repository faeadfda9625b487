"""Look up the field of a registration template that a heading names, however it is worded.

A "topic" is one thing that a heading can mean. For example, "Namespace ID", "Requested NID" and the
misspelt "Namespace Identifer" all give the topic NID. Today's template is in Appendix A of RFC
8141. The headings of the older template, in RFC 3406, are known too, and lead to today's fields.

Most of this file is the table of topics. `look_up`, at the end, searches it.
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
    """What kind of heading a topic is, which decides how a document's reader treats it."""

    # A field of today's template. The text under the heading becomes that field.
    CURRENT = auto()
    # A heading of RFC 3406's template. Several of these can lead to one field, so the heading is
    # copied into the field along with its text.
    OLD = auto()
    # An extra heading, such as "Examples" or "Contact". It is often just a subheading inside a
    # field, so it ends the field above it only if it is laid out like the real headings.
    ASIDE = auto()


@dataclass(frozen=True, eq=False)
class Topic:
    """One thing that a heading can mean, and the field that its text goes to."""

    label: str  # the standard wording
    field: str  # an attribute of Template
    role: HeadingRole
    # A regular expression for the other wordings. It is matched against the heading in lower case,
    # without punctuation and without "the". It must have no capturing group.
    wordings: str


class TopicMatch(NamedTuple):
    topic: Topic
    is_exact: bool  # The heading uses the standard wording, and not a variant or a misspelling.


def _current(field: str, wordings: str) -> Topic:
    """Return the topic for a field of today's template, with that field's standard label."""
    return Topic(label=LABELS[field], field=field, role=HeadingRole.CURRENT, wordings=wordings)


# Pieces that several wordings share. The first two are optional endings, as in "purpose of
# namespace" and "security considerations".
_OF_NAMESPACE = r"(?: (?:of|for) (?:urn )?(?:name ?space|nss(?: part)?|registration))?"
_NOTES = r"(?: (?:considerations?|issues|concerns|notes|implications|statement))?"
_IDENTIFIER = r"(?:identifiers?(?: (?:and|or) name ?spaces?)?|name ?space and identifiers?)"
_PROCESS = rf"process(?:es)? (?:of|for) (?:{_IDENTIFIER} |urn )?"

NID = _current(
    "nid",
    wordings=r"(?:(?:requested|proposed|formal|informal) )*(?:urn )?"
    r"(?:name ?space ?(?:id|identifier)|nid)(?: nid)?(?: requested)?",
)
# The namespace's name in words. It is read as the NID only if the document has no NID heading.
NAME = Topic(
    label="Namespace Name",
    field="additional_information",
    role=HeadingRole.ASIDE,
    wordings=r"(?:(?:requested|proposed|formal|informal|full) )*(?:urn )?name ?space ?"
    r"(?:name|title)(?: nid)?(?: requested)?|name of (?:urn )?name ?space",
)
# RFC 3406 has the version and the date under one heading.
REGISTRATION = Topic(
    label="Registration Information",
    field="version",
    role=HeadingRole.OLD,
    wordings=r"registration (?:info|details)",
)
SECURITY = _current(
    "security_and_privacy",
    wordings=rf"(?:security(?: (?:and )?privacy)?|privacy and security){_NOTES}",
)
NAMESPACE_CONSIDERATIONS = Topic(
    label="Namespace Considerations",
    field="purpose",
    role=HeadingRole.OLD,
    wordings="namespace(?: considerations)? (?:and )?community considerations",
)
COMMUNITY_CONSIDERATIONS = Topic(
    label="Community Considerations",
    field="purpose",
    role=HeadingRole.OLD,
    wordings="community(?: considerations)? (?:and )?namespace considerations",
)
SCOPE = Topic(
    label="Scope",
    field="purpose",
    role=HeadingRole.ASIDE,
    wordings=rf"scope(?: kind of named resources)?{_OF_NAMESPACE}",
)
ABSTRACT = Topic(label="Abstract", field="purpose", role=HeadingRole.ASIDE, wordings=r"summary")
EXAMPLES = Topic(
    label="Examples",
    field="syntax",
    role=HeadingRole.ASIDE,
    wordings=r"(?:urn |usage )?examples?(?: urns?)?",
)
FORMAL_SYNTAX = Topic(
    label="Formal Syntax",
    field="syntax",
    role=HeadingRole.ASIDE,
    wordings=r"abnf|(?:abnf |formal )?grammar",
)

# The first match wins, so the narrow wordings come before the loose ones.
TOPICS = (
    NID,
    NAME,
    REGISTRATION,
    _current(
        "version", wordings=rf"(?:registration |template )?version(?: number| no)?{_OF_NAMESPACE}"
    ),
    _current(
        "date",
        wordings=r"(?:registration |submission |request )?date"
        rf"(?: submitted| of (?:submission|request))?{_OF_NAMESPACE}",
    ),
    Topic(
        label="Declared registrant of the namespace",
        field="registrant",
        role=HeadingRole.OLD,
        wordings=r"(?:declared|declaration of) (?:namespace )?"
        rf"(?:registrants?|registration|registrar|owner){_OF_NAMESPACE}"
        r"|registrants? of namespace",
    ),
    Topic(
        label="Declaration of syntactic structure",
        field="syntax",
        role=HeadingRole.OLD,
        wordings=r"(?:declaration of (?:syntactic(?:al)? )?|syntactic )"
        rf"(?:structures?|syntax)(?: declaration)?{_OF_NAMESPACE}",
    ),
    Topic(
        label="Relevant ancillary documentation",
        field="documentation",
        role=HeadingRole.OLD,
        wordings=r"(?:relevant )?ancillary (?:document\w*|information)",
    ),
    Topic(
        label="Identifier uniqueness considerations",
        field="assignment",
        role=HeadingRole.OLD,
        wordings=rf"(?:considerations (?:for|of) )?{_IDENTIFIER} unique(?:ness)?"
        rf"(?: and persistence)?{_NOTES}|(?:namespace |urn )?uniqueness considerations",
    ),
    Topic(
        label="Identifier persistence considerations",
        field="assignment",
        role=HeadingRole.OLD,
        wordings=rf"(?:considerations (?:for|of) )?{_IDENTIFIER} persistence{_NOTES}"
        r"|(?:namespace |urn )?persistence considerations",
    ),
    Topic(
        label="Process of identifier assignment",
        field="assignment",
        role=HeadingRole.OLD,
        wordings=rf"{_PROCESS}assign(?:ment|ing)(?: of)?(?: identifiers?| urns)?"
        rf"|{_IDENTIFIER} assignment",
    ),
    Topic(
        label="Process for identifier resolution",
        field="resolution",
        role=HeadingRole.OLD,
        wordings=rf"{_PROCESS}resol(?:ution|ving)(?: of)?(?: identifiers?| urns)?"
        rf"|{_IDENTIFIER} resolution",
    ),
    Topic(
        label="Rules for Lexical Equivalence",
        field="syntax",
        role=HeadingRole.OLD,
        wordings=rf"(?:rules? (?:for|of) )?lexical equivalence(?: rules)?{_OF_NAMESPACE}"
        r"|rules (?:for|of) (?:urn )?equivalence",
    ),
    Topic(
        label="Conformance with URN Syntax",
        field="syntax",
        role=HeadingRole.OLD,
        wordings=r"(?:conformance|conformity|compliance) (?:with|to) urn syntax"
        r"|urn syntax conformance",
    ),
    Topic(
        label="Validation mechanism",
        field="syntax",
        role=HeadingRole.OLD,
        wordings=r"validation mechanisms?(?: procedures?)?",
    ),
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    _current(
        "registrant",
        wordings=r"(?:namespace )?registrants?(?: (?:and )?(?:contact|name|organi[sz]ation))?"
        r"(?: information| details)?|applicant",
    ),
    _current(
        "purpose",
        wordings=rf"(?:namespace )?purposes?(?: and (?:scope|use))?{_NOTES}{_OF_NAMESPACE}",
    ),
    _current(
        "syntax",
        wordings=rf"(?:\S+ )?syntax(?: and \w+| definition| description)?{_NOTES}{_OF_NAMESPACE}",
    ),
    _current(
        "assignment",
        wordings=r"(?:\S+ )?assignments?"
        rf"(?: (?:process|procedures?|policy|rules|of \S+|and \w+))?{_NOTES}",
    ),
    SECURITY,
    _current("interoperability", wordings=rf"inter ?op(?:erability)?(?: and \w+)?{_NOTES}"),
    _current(
        "resolution",
        wordings=rf"(?:\S+ )?resolution(?: (?:mechanisms?|process|services?))?{_NOTES}",
    ),
    _current(
        "documentation",
        wordings=r"(?:relevant |related |supporting |reference )?document(?:ation|s)"
        r"(?: and references)?",
    ),
    Topic(
        label="Additional documentation",
        field="documentation",
        role=HeadingRole.CURRENT,
        wordings=r"(?:additional|further) (?:information (?:and )?)?documentation"
        r"(?: (?:and )?information)?",
    ),
    _current(
        "additional_information",
        wordings=r"(?:additional|other|further) (?:info|information|notes|comments|remarks)",
    ),
    _current("revision_information", wordings=r"revisions?(?: (?:info|history|notes))?"),
    Topic(
        label="Privacy",
        field="security_and_privacy",
        role=HeadingRole.CURRENT,
        wordings=rf"privacy{_NOTES}",
    ),
    SCOPE,
    ABSTRACT,
    Topic(
        label="Background",
        field="purpose",
        role=HeadingRole.ASIDE,
        wordings=r"overview|introduction|motivation",
    ),
    Topic(label="Uniqueness", field="assignment", role=HeadingRole.ASIDE, wordings=r"persistence"),
    Topic(
        label="Validation",
        field="syntax",
        role=HeadingRole.ASIDE,
        wordings=r"(?:urn )?equivalence|structure|usage of \w+ part",
    ),
    Topic(
        label="References",
        field="documentation",
        role=HeadingRole.ASIDE,
        wordings=r"(?:normative|informative) references",
    ),
    Topic(
        label="Change history",
        field="revision_information",
        role=HeadingRole.ASIDE,
        wordings=r"change ?log|version history",
    ),
    Topic(
        label="Contact",
        field="registrant",
        role=HeadingRole.ASIDE,
        wordings=r"(?:designated )?contacts?(?: (?:person|information|details))?|e ?mail|address"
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
# Signs that a text is code or a sentence, and so is not a heading's label.
_NOT_A_LABEL = re.compile(
    r"^[^\w]"  # It starts with punctuation.
    r"|[=;<>{}\[\]]"  # It has a character that is typical of code.
    r"|,(?! Privacy$)"  # It has a comma, except in "Security, Privacy".
    r"|(?<! No)(?<! Info)[.!?]$"  # It ends like a sentence, except in "Version No." or "… Info.".
)
# These three count characters.
_LONGEST_LABEL = 70
LONGEST_REMARKED_LABEL = 200  # a label with a remark in brackets, as in "Purpose (see below)"
_SHORTEST_MISSPELLING = 9  # A shorter label with a typo is as likely to be another word.


def look_up(label: str) -> TopicMatch | None:
    """Return the topic that a heading names, or None. A remark in brackets is ignored."""
    if label.endswith(")") and len(label) <= LONGEST_REMARKED_LABEL:
        label = label.partition(" (")[0]
    return _search_topics(label) if 3 <= len(label) <= _LONGEST_LABEL else None


@lru_cache(maxsize=1024)
def _search_topics(label: str) -> TopicMatch | None:
    """Try the standard labels, then the other wordings, and then misspelt standard labels."""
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
    most_typos = 1 + len(words) // 16  # one, and one more for every 16 characters
    # The OSA distance counts typos: a letter added, dropped or changed, or two letters swapped.
    near = process.extractOne(words, _BY_LABEL.keys(), scorer=OSA.distance, score_cutoff=most_typos)
    if near is None:
        return None
    nearest_label = near[0]
    return TopicMatch(_BY_LABEL[nearest_label], is_exact=False)


def is_exact_label(label: str) -> bool:
    found = look_up(label)
    return found is not None and found.is_exact
