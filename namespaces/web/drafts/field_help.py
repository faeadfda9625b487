"""What the form says about each field. The prose fields follow §6.4 and Appendix A."""

from urnkit.registration import PLACEHOLDER_NID

HELP = {
    "kind": (
        "A formal namespace has a name that you choose. An informal one is given a number: leave "
        f"the NID empty, and write {PLACEHOLDER_NID} wherever it belongs."
    ),
    "nid": ("The name after “urn:”, such as “bridge”: 3 to 32 letters, digits and inner hyphens."),
    "title": "Optional. A few words for listings, such as “Herbarium sheets”.",
    "track": "Most requests take the community track.",
    "body": "For the fast track: the recognised body that you speak for.",
    "registrant": (
        "The organisation’s name and address, and one contact person with an e-mail address, "
        "telephone number or postal address. All of it becomes public."
    ),
    "purpose": (
        "What do the names identify, and who will use them, with what software? How do Internet "
        "users gain? Say how this relates to existing namespaces, URI schemes and identifier "
        "systems, whether names will resolve, and whether it is headed for a standard."
    ),
    "syntax": (
        "How is the part after the NID built? Use ABNF, an algorithm or plain words, and give "
        "examples. Say how awkward characters are encoded, which different spellings count as the "
        "same name, and what any q- or f-component means."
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
        "Could these names be confused with, or overlap, another namespace, URI scheme or "
        "identifier system? If you know of no problem, say so."
    ),
    "resolution": (
        "Say whether names are meant to resolve. If they are: who runs or recommends the service, "
        "how other services get listed, and how r-components are handled."
    ),
    "documentation": (
        "A stable specification, by address or RFC number. The fast track requires one, and the "
        "other tracks expect one."
    ),
    "additional_information": (
        "Optional. Anything else that helps, such as a comparison with a similar namespace."
    ),
    "revision_information": (
        "What differs from the last version, and why. Mention any change in the technology or in "
        "how the namespace is managed."
    ),
    "abnf": (
        "A grammar (RFC 5234) for the NSS or the whole URN. Rules such as pchar are known. For a "
        "pattern or plain words, use the builder above."
    ),
    "examples": "URNs that must be accepted, one a line.",
    "counterexamples": "URNs that must be refused, one a line.",
    "validators": (
        "Checks that ABNF cannot make, one a line: a validator, then NSS or a rule’s name."
    ),
    "advice": (
        "Checks that only warn, one a line: a validator, NSS or a rule’s name, then “ ; ” and "
        "your message."
    ),
    "equivalence": (
        "Which spellings are the same name, one a line: a transform, then NSS or a rule’s name."
    ),
    "resolver": "An http(s) address, such as https://example.org/sheets/{NSS}",
}

KINDS = [("formal", "Formal"), ("informal", "Informal (urn-N)")]
TRACKS = [
    ("community", "Community: the experts decide"),
    ("standards", "Standards: the experts report, and a standards body directs"),
    ("fast", "Fast track: a recognised body decides, with the experts’ advice"),
]
RESOLVERS = [
    ("url", "A URL template over the name’s parts"),
    ("rfc2169", "Another RFC 2169 service to forward to"),
]
