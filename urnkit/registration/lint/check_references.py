"""Warn where a template relies on an obsolete RFC on URNs, URIs, UUIDs or ABNF.

"See RFC 2141" gets a warning. "RFC 2141, now obsolete" does not, since it only recounts history.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from urnkit.grammar.lint.described_grammar import sentences_in
from urnkit.registration.template.fields import Template
from urnkit.urn import Finding, limits


class ReplacingRfc(NamedTuple):
    number: int  # of the RFC that is in force today
    subject: str
    since: date  # the month in which the old RFC was first replaced


# Maps the number of an obsolete RFC to the RFC that should be cited in its place.
SUCCESSORS = {
    2141: ReplacingRfc(8141, "URN syntax", date(2017, 4, 1)),
    2611: ReplacingRfc(8141, "URN namespaces", date(2002, 10, 1)),
    3406: ReplacingRfc(8141, "URN namespaces", date(2017, 4, 1)),
    2168: ReplacingRfc(3404, "resolving URIs through the DNS", date(2002, 10, 1)),
    2915: ReplacingRfc(3403, "NAPTR records", date(2002, 10, 1)),
    3044: ReplacingRfc(8254, "ISSNs as URNs", date(2017, 10, 1)),
    3187: ReplacingRfc(8254, "ISBNs as URNs", date(2017, 10, 1)),
    3188: ReplacingRfc(8458, "NBNs as URNs", date(2018, 10, 1)),
    # Officially, RFC 4248 and RFC 4266 replaced RFC 1738. But they cover only two URL schemes, so
    # authors are sent to RFC 3986.
    1738: ReplacingRfc(3986, "URL syntax", date(2005, 1, 1)),
    1808: ReplacingRfc(3986, "relative URLs", date(2005, 1, 1)),
    2396: ReplacingRfc(3986, "URI syntax", date(2005, 1, 1)),
    2732: ReplacingRfc(3986, "IPv6 addresses in URLs", date(2005, 1, 1)),
    2717: ReplacingRfc(7595, "registering URL schemes", date(2006, 2, 1)),
    2718: ReplacingRfc(7595, "new URL schemes", date(2006, 2, 1)),
    4395: ReplacingRfc(7595, "registering URI schemes", date(2015, 6, 1)),
    7320: ReplacingRfc(8820, "URI design and ownership", date(2020, 6, 1)),
    4122: ReplacingRfc(9562, "UUIDs", date(2024, 5, 1)),
    2234: ReplacingRfc(5234, "ABNF", date(2005, 10, 1)),
    4234: ReplacingRfc(5234, "ABNF", date(2008, 1, 1)),
}
# "RFC 2141", "[RFC2141]", ".../rfc2141.txt" or "RFCs 2141 and 3406", but no part of a URN.
_CITATION = re.compile(
    r"(?<![a-z0-9])(?<!\w:)(?:RFC(?:['’]?s)?|Request for Comments)[ :#._-]{0,3}"
    r"\d{4}(?:(?:,? (?:and|or|&) |, ?|/)\d{4}){0,20}(?!\d)",
    re.I,
)
# Words which show that a sentence speaks of the past.
_HISTORY = re.compile(
    r"\b(?:obsolet|supersed|deprecat|replac(?:e[sd]|ing) (?:by )?\W?RFC|former|previous|earlier"
    r"|older|legacy|original|histor|predat|no longer|unlike|backwards?[- ]compatib|revision of"
    r"|(?:was|were) (?:\w+ ){0,2}?"
    r"(?:registered|done|defined|specified|written|published|assigned))",
    re.I,
)
# An entry in a list of references: a title in quotes, or a month and a year, beside the number.
_LIST_ENTRY = re.compile(r"[\"”],? RFC|RFC ?\d{4}, (?:DOI|[A-Z][a-z]+ \d{4})")


def check_references(template: Template, abnf: str, *, is_published: bool) -> Iterator[Finding]:
    """Yield one finding for each obsolete RFC, in the first field that relies on it.

    `abnf` is the grammar of the machine-readable rules, whose comments may cite RFCs too.
    `is_published` means that the template is already registered.
    """
    # Revision Information is all history, so it is left out.
    texts = template.texts() | {"revision_information": "", "abnf": abnf}
    for number, field in sorted(_obsolete_rfcs_relied_on(texts).items()):
        successor = SUCCESSORS[number]
        if is_published and (template.date or date.min) < successor.since:
            continue  # The template is older than the replacement, or has no date.
        message = (
            f"RFC {number}, on {successor.subject}, is obsolete. Cite RFC {successor.number} "
            "instead, and check any section numbers. If the old one is meant, say that it is "
            "obsolete."
        )
        yield Finding("reference-obsolete", "warning", field, message, f"RFC {successor.number}")


def _obsolete_rfcs_relied_on(texts: dict[str, str]) -> dict[int, str]:
    """Return the first field that relies on each obsolete RFC, by the RFC's number."""
    relied_on: dict[int, str] = {}
    in_reference_list: dict[int, str] = {}
    cited_as_history: set[int] = set()
    for field, text in texts.items():
        for sentence in sentences_in(text[: limits.FIELD_LENGTH]):
            numbers = _cited_numbers(sentence)
            for number in sorted(numbers & SUCCESSORS.keys()):
                if _LIST_ENTRY.search(sentence):
                    in_reference_list.setdefault(number, field)
                elif _HISTORY.search(sentence) or SUCCESSORS[number].number in numbers:
                    cited_as_history.add(number)
                else:
                    relied_on.setdefault(number, field)
    # An RFC in a list of references counts as relied on, unless the prose cites it as history.
    for number, field in in_reference_list.items():
        if number not in cited_as_history:
            relied_on.setdefault(number, field)
    return relied_on


def _cited_numbers(sentence: str) -> set[int]:
    citations = " ".join(_CITATION.findall(sentence))
    return {int(number) for number in re.findall(r"\d{4}", citations)}
