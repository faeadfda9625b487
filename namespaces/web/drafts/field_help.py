"""The help texts and the labels of choices for the form in which a template is written.

The texts for the template's own fields follow RFC 8141, §6.4 and Appendix A.
"""

from urnkit.registration import PLACEHOLDER_NID

HELP = {
    "kind": (
        "A formal namespace has a name that you choose. An informal one is given a number, such as "
        f"urn-9. For that, leave the NID empty, and write {PLACEHOLDER_NID} in its place in "
        "your answers."
    ),
    "nid": (
        "The word after “urn:” in every name, such as “bridge” in urn:bridge:4071. Use 3 to 32 "
        "letters or digits, with hyphens between them if you like."
    ),
    "title": "Optional. A few words for listings, such as “Road bridges”.",
    "track": "Who decides on your request? Most requests take the community track.",
    "body": "For the fast track: the recognised body that you speak for.",
    "registrant": (
        "Give the organisation’s name and address, and one contact person with an "
        "e-mail address, telephone number or postal address. All of it becomes public."
    ),
    "purpose": (
        "What will the names identify? Say who will use them, in what software, and how that "
        "helps people on the Internet. Mention any identifiers that do a similar job, whether the "
        "names will work as links, and any plan to make them a standard."
    ),
    "syntax": (
        "What comes after your NID? Plain words will do, or a grammar in ABNF. Give examples, and "
        "say how spaces and accented letters are written, and which spellings count as the same "
        "name. If a query (“?=page=2”) or a fragment (“#part”) after a name means something, say "
        "what."
    ),
    "assignment": (
        "Who hands out names: anyone, only you, or bodies that you delegate to? How does someone "
        "get one? Explain what stops a name from ever being given out twice."
    ),
    "security_and_privacy": (
        "What could go wrong? Think of names that reveal something private, names that can be "
        "guessed and harvested, and the harm if two are wrongly taken as equal or as different."
    ),
    "interoperability": (
        "Could people or software mistake these names for other identifiers, or have trouble "
        "with them? If you know of no problem, say so."
    ),
    "resolution": (
        "Will a name lead to something, as a link does? If not, say so. If it will, say who runs "
        "or recommends that service (the resolver), how other resolvers can be listed, and what "
        "yours does with options after “?+” at the end of a name. It may ignore them."
    ),
    "documentation": (
        "Where are the names described in full? Give the URL of a document that will stay online, "
        "or an RFC’s number. The experts expect one, and the fast track requires it."
    ),
    "additional_information": (
        "Optional. Anything else that helps, such as a comparison with a similar namespace."
    ),
    "revision_information": (
        "What differs from the last version, and why. Mention any change in the technology or in "
        "how the namespace is managed."
    ),
    "abnf": (
        "A grammar in the notation of RFC 5234, for the whole URN or for the part after the NID, "
        "which is called the NSS. It can use standard rules such as pchar. For a pattern or plain "
        "words, use the builder above."
    ),
    "examples": "URNs that must be accepted, one a line.",
    "counterexamples": "URNs that must be refused, one a line.",
    "validators": (
        "Checks that a grammar cannot make, such as of a date or a check digit. On each line, name "
        "a validator from the list below, then a rule of your grammar, or NSS for the whole name."
    ),
    "advice": (
        "Checks that only warn. Write each line as for a validator, then “ ; ” and your message."
    ),
    "equivalence": (
        "Which spellings count as the same name? On each line, name a transform from the list "
        "below, then a rule of your grammar, or NSS. “lowercase NSS” ignores letter case."
    ),
    "resolver": (
        "A URL such as https://example.org/sheets/{NSS}, where {NSS} stands for the part of a "
        "name after the NID."
    ),
}

KINDS = [("formal", "Formal, with a name"), ("informal", "Informal, with a number")]
TRACKS = [
    ("community", "Community: the experts decide"),
    ("standards", "Standards: the experts report, and a standards body directs"),
    ("fast", "Fast track: a recognised body decides, with the experts’ advice"),
]
RESOLVERS = [
    ("url", "A URL that is filled in with parts of the name"),
    ("rfc2169", "Another URN resolver, which is passed the whole name (RFC 2169)"),
]
