"""Check that each field of a template has an answer, and not just "TODO" or "None".

The Registrant field must also give a way to reach someone, and the Resolution field must say
whether the names are meant to be resolved.
"""

import re
from collections.abc import Iterator

from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.heading_vocabulary import SCOPE, HeadingRole, look_up
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import Finding, limits
from urnkit.urn.findings import Severity

# For each field: the section of RFC 8141 that describes it, and advice on what to write.
_SECTION_AND_ADVICE = {
    "registrant": ("Appendix A", "Name the organisation or person, and a way to reach them."),
    "purpose": ("6.4.1", "Say what the names identify, and who will use them."),
    "syntax": ("6.4.2", "Say what follows the NID in a name, and when two names are the same."),
    "assignment": ("6.4.3", "Say who assigns names, and how they are kept unique."),
    "security_and_privacy": ("6.4.4", "Describe the risks, or say that none are known."),
    "interoperability": ("6.4.5", "Describe any known issues, or say that there are none."),
    "resolution": ("6.4.6", "Say whether resolution is intended and, if so, who will offer it."),
    "documentation": ("Appendix A", "Point to an RFC or another stable document."),
    "additional_information": ("6.4.7", "Write it, or leave this optional field empty."),
    "revision_information": ("Appendix A", "Describe what changed since the last version."),
}
# The fields that the older template, in RFC 3406, did not have.
_NOT_IN_RFC_3406 = ("purpose", "security_and_privacy", "interoperability", "documentation")
# The fields for which "None" or "N/A" is not a good enough answer.
_CANNOT_BE_NONE = ("registrant", "purpose", "syntax", "assignment")

# Any sign of a way to reach someone.
_CONTACT = re.compile(
    r"""
    # An e-mail address, even if disguised: "a@example.org", "a&example.org", "a at example dot org"
    \w(?:\\?[@&]|[\ _](?:at|@)[\ _]|\ ?[\[(]at[\])]\ ?)
        [\w-]{1,63}(?:\.|\ dot\ |\ ?[\[(]dot[\])]\ ?)\w
    # A telephone number, which is seven digits or more
    | \d(?:[\ ().-]{0,2}\d){6}
    # "Address:" with an answer after it
    | \b(?:address|postal)\b[^:\n]{0,20}:\s{0,80}(?!n/?a\b|none\b|tbd\b)\w
    # A word that is typical of a postal address
    | \b(?:street|avenue|road|boulevard|suite|p\.?\ ?o\.?\ box|rue|via)\b
    # A British postcode, such as "AB1 2CD"
    | (?-i:\b[A-Z]{1,2}\d[A-Z\d]?\ \d[A-Z][A-Z\d]\b)
    # A postcode such as "12345" or "1234 Town", but not the number of a standard
    | (?<!RFC\ )(?<!ISO\ )\b(?:\d{5}|\d{4}\ {1,2}(?-i:[A-Z][a-z]))""",
    re.I | re.X,
)
# A date, which _CONTACT would take for a telephone number.
_DAY = re.compile(r"\b\d{4}-\d\d-\d\d\b(?!-)")
# The next three patterns are for the Resolution field. See `_states_intent`.
_ABOUT_RESOLUTION = re.compile(
    r"resol|dereferenc|look(?:ed|s)?.?up|redirect|retriev|locat|\b(?:RDS|DDDS|DNS|https?)\b", re.I
)
_TAKES_A_STAND = re.compile(
    r"\b(?:will|shall|must|should|can|may|yes|provid|operat|offer|support|availab|intend|plan"
    r"|anticipat|resolve|resolvable|https?|responsib|us(?:e|ing)|via|through|by|describ|defin"
    r"|optional|left to|done|handled|performed|exists)",
    re.I,
)
_DECLINES_OR_REFERS = re.compile(
    r"\b(?:no|not|none|non|never|neither|cannot|n/a|un(?:specified|needed|necessary)|see|section"
    r"|out(?:side)? (?:of )?(?:the )?scope|identifiers only"
    r"|(?:only|purely|solely) (?:as|for) ident\w+)\b|n['’]t\b",
    re.I,
)


def check_answers(
    template: Template, *, is_published: bool, is_revision: bool, fast_track: bool
) -> Iterator[Finding]:
    """Yield at most one finding for each prose field.

    `is_published` means that the template is already registered, and `is_revision` that it will
    replace an earlier version. `fast_track` means that a recognised standards body is applying,
    which must cite its documentation.
    """
    # The experts have accepted a published template as it is, so it gets only warnings.
    severity: Severity = "warning" if is_published else "error"
    optional = {"additional_information"}
    cannot_be_none = set(_CANNOT_BE_NONE)
    # A template that was read from RFC 3406's older form has an old heading at the top of Syntax.
    follows_rfc_3406 = _is_old_heading(template.syntax.partition("\n")[0])
    if is_published and follows_rfc_3406:
        optional.update(_NOT_IN_RFC_3406)
    if is_revision:
        cannot_be_none.add("revision_information")
    else:
        optional.add("revision_information")
    if fast_track:
        cannot_be_none.add("documentation")

    for field, text in template.texts().items():
        answer = _without_old_headings(text)
        if len(text) > limits.FIELD_LENGTH:
            problem = f"has {len(text):,} characters; the limit is {limits.FIELD_LENGTH:,}"
            advice = "Move the detail to a document, and cite that."
            yield _finding("field-too-long", severity, field, problem, advice)
        elif not answer:
            if field not in optional:
                is_only_advised = field == "documentation" and not fast_track
                yield _finding(
                    "missing-field", "warning" if is_only_advised else severity, field, "is missing"
                )
        elif is_unwritten(answer):
            yield _finding("placeholder", severity, field, f"says only {quote_excerpt(answer)}")
        elif field in cannot_be_none and says_nothing(answer):
            yield _finding("empty-answer", "warning", field, f"says only {quote_excerpt(answer)}")
        elif field == "registrant" and not _CONTACT.search(_DAY.sub("", answer)):
            problem = "gives no way to reach a contact person"
            advice = "Add an e-mail address, a telephone number or a postal address."
            yield _finding("registrant-no-contact", "warning", field, problem, advice)
        elif field == "resolution" and not _states_intent(answer):
            problem = "does not seem to say whether these URNs are meant to be resolved"
            yield _finding("resolution-unclear", "warning", field, problem)


def _finding(code: str, severity: Severity, field: str, problem: str, advice: str = "") -> Finding:
    section, usual_advice = _SECTION_AND_ADVICE[field]
    return Finding(
        code, severity, field, f"{LABELS[field]} {problem}. {advice or usual_advice}", section
    )


def _states_intent(text: str) -> bool:
    """Return whether the Resolution field says if the names are meant to be resolved.

    It may decline ("not planned") or refer elsewhere ("see section 4"). Otherwise it must both be
    about resolution and take a stand, as "will be resolved" does. A field that starts with "yes",
    "intended" or "planned" counts as being about resolution.
    """
    if _DECLINES_OR_REFERS.search(text):
        return True
    is_about = _ABOUT_RESOLUTION.search(text) or re.match(r"yes\b|intended|planned", text, re.I)
    return bool(is_about and _TAKES_A_STAND.search(text))


def _is_old_heading(line: str) -> bool:
    """Return whether a line is a heading of RFC 3406's template, such as "Validation mechanism:".

    When a template in that older form is read, such headings are kept in the fields' text.
    """
    found = look_up(line[:-1]) if line.endswith(":") else None
    # The role OLD marks the headings of RFC 3406. "Scope" is one of them but lacks that role,
    # because the table of headings treats it as a possible subheading within a field.
    return found is not None and (found.topic.role is HeadingRole.OLD or found.topic is SCOPE)


def _without_old_headings(text: str) -> str:
    """Remove the headings of RFC 3406's template from a field, as they are not its answer."""
    return "\n".join(line for line in text.split("\n") if not _is_old_heading(line)).strip()
