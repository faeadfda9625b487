"""Warn of a placeholder left inside an answer, such as "TBD", "[insert URL here]" or "RFC XXXX".

A field that holds nothing but a placeholder is reported by check_answers.py instead.
"""

import re
from collections.abc import Container, Iterator
from itertools import islice

from urnkit.grammar.lint.described_grammar import listed
from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.text import one_line
from urnkit.urn import Finding, limits

_MOST_MATCHES_PER_FIELD = 200
_TO_BE = (
    r"to\s{1,40}be\s{1,40}(?:added|announced|assigned|completed|confirmed|decided|defined|determined"
    r"|done|filled|inserted|provided|published|specified|supplied|updated|written)"
)
# Each of the next five patterns is one kind of placeholder. In the first three, (?<![:/\w]) skips
# brackets that are part of a name or a URL, as in "urn:x:<tbd>".

# "(TBD)", "[to be added]" or "<fill in>".
_MARKER_IN_BRACKETS = rf"""
    (?<![:/\w])(?:\[\[?|<|\{{\{{?|\()\ ?  # an opening bracket
    (?: (?:to-?do|tb[dac]|fixme)(?=\ ?[:\])>}}])
      | {_TO_BE}(?:\ in|\ later)?(?=\ ?[\])>}}])
      | fill\ (?:me\ |this\ )?in\b
      | placeholder(?=\ ?[\]>}}])
      | note\ to\ (?:the\ )?RFC\ editor )
    [^\[\]<>{{}}()]{{0,80}}[\])>}}]{{1,2}}  # any further words, and a closing bracket
"""
# "[insert a link]", "<your name here>" or "[this RFC]".
_INSTRUCTION_IN_BRACKETS = r"""
    (?<![:/\w])(?:\[\[?|<|\{\{?)\ ?  # an opening bracket
    (?: (?:insert|enter|add|describe)\ [a-z]
      | (?:[\w'-]++\s){1,4}here(?=\ ?[\]>}])
      | this[\ -]?(?:RFC|specification|document|draft|I-D)(?=\ ?[\]>}])
      | (?:link|URL|reference|citation)\ (?:needed|pending|to\ (?:follow|come))
      | RFC[\ -]?(?:this|to-be|editor:) )
    [^\[\]<>{}]{0,80}[\]>}]{1,2}  # any further words, and a closing bracket
    (?!\()  # but not a Markdown link
"""
# "[address to be confirmed]" or "[company name]".
_DETAIL_IN_BRACKETS = rf"""
      (?<![:/\w])\[(?:[\w'-]++\s){{0,4}}{_TO_BE}[^\[\]]{{0,60}}\]
    | \[(?:your|contact|company|organi[sz]ation)(?:\ [a-z-]++){{1,2}}\](?!\()
"""
# A bare "TODO" or "TBD", unless it is quoted, is part of a name or URL, or is "TODO list".
_BARE_MARKER = r"""
    (?:(?<![\w/.@"“'`=-])|(?<=://))
    (?: (?-i:TODO|FIXME|TB[DAC]\d?|T\.B\.[DAC]\b\.?)(?!\ (?:list|item|app)s?\b)
      | tbd
      | to-?do(?=:\s) )
    (?![\w/"”'`-]|[.:]\w|\ *=)
"""
_FILLER = rf"""
      (?<=:\ )(?:{_TO_BE}(?:\ in|\ later)?|to-?do)(?=\.?$)  # "Phone: to be added"
    | \b(?:contact|e-?mail|phone|address):\ x{{3}}[x\ -]{{0,20}}$  # "Email: xxx"
    | \bSection\ (?:xx++|\?\?)(?!\w)  # "Section XX"
    | \bRFC[\ -]?(?:x{{4}}|n{{4}}|y{{4}}|\?{{2,4}}|TBD)(?!\w)  # "RFC XXXX"
    | (?<!\S)\?{{3,20}}(?=[\s.,]|$)  # "???"
    | \blorem\ ipsum
"""
_PLACEHOLDER = re.compile(
    "|".join(
        [_MARKER_IN_BRACKETS, _INSTRUCTION_IN_BRACKETS, _DETAIL_IN_BRACKETS, _BARE_MARKER, _FILLER]
    ),
    re.I | re.X | re.M,
)

# A name whose initials happen to be TBA, TBC or TBD: "Transit Bike Council (TBC)". The groups are
# the last word's initial and the abbreviation.
_ABBREVIATION = re.compile(r"\bT\w++\s++B\w++\s++([DAC])\w++\s++\((TB[DAC])\)")
# Matches the text before a placeholder if that text ends in the middle of a URN.
_IN_A_URN = re.compile(r"\burn:[\w-]++:\S*+\Z", re.I)
# Words near "RFC NNNN" which show that it means any RFC, as in "where RFC NNNN is the source".
_STANDS_FOR_ANY = re.compile(r"\b(?:where|form|such as|e\.g\.|stands? for)|urn:", re.I)


def check_placeholders(template: Template, unwritten: Container[str]) -> Iterator[Finding]:
    """Yield at most one finding for each field.

    `unwritten` names the fields that hold nothing but a placeholder. They are skipped, because they
    have a finding already.
    """
    # "TBC" is no placeholder if it is the namespace's NID, or an abbreviation that it defines.
    own_names = {template.nid.upper()}
    for text in template.texts().values():
        own_names |= _abbreviations(text[: limits.FIELD_LENGTH])
    for field, text in template.texts().items():
        if field in unwritten:
            continue
        matches = islice(
            _PLACEHOLDER.finditer(text[: limits.FIELD_LENGTH]), _MOST_MATCHES_PER_FIELD
        )
        found = [match for match in matches if not _is_intended(match, own_names)]
        if not found:
            continue
        placeholders = [one_line(match[0]) for match in found]
        message = (
            f"{LABELS[field]} still holds {listed(placeholders)}. Fill that in, or take it out."
        )
        if any(re.search(r"\b(?:RFC|this)", each, re.I) for each in placeholders):
            message += " Until a document has its number, cite it by its title and address."
        line = text.count("\n", 0, found[0].start()) + 1
        yield Finding("placeholder-in-text", "warning", field, message, "Appendix A", line=line)


def _abbreviations(text: str) -> set[str]:
    """Return any of "TBA", "TBC" and "TBD" that the text defines as an abbreviation of a name."""
    pairs = _ABBREVIATION.findall(text)
    return {short for initial, short in pairs if short.endswith(initial)}


def _is_intended(match: re.Match[str], own_names: Container[str]) -> bool:
    """Return whether a match is no placeholder after all.

    It may be part of a URN, the template's own NID or abbreviation, or a way to say "any RFC".
    """
    if _IN_A_URN.search(match.string[max(0, match.start() - 200) : match.start()]):
        return True
    if match[0].strip("()[]").upper() in own_names:
        return True
    around = match.string[max(0, match.start() - 40) : match.end() + 40]
    is_rfc_number = match[0][:3].upper() == "RFC"
    return is_rfc_number and bool(_STANDS_FOR_ANY.search(around))
