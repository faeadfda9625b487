"""`read_document`, which returns every registration template in an uploaded file or a paste.

The upload form and `urnkit template` both start here. `formats.decode` turns the file into plain
text, or into several texts if it is an e-mail, and `template_texts` finds the templates in each.
"""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from urnkit.grammar import Rules
from urnkit.registration.formats.decode import read_sources
from urnkit.registration.formats.own_layout import split_own_layout
from urnkit.registration.formats.plain_text import document_lines, has_quoted_lines
from urnkit.registration.formats.rules_block import RULES_HEADING
from urnkit.registration.formats.source import (
    Allowance,
    SourceLine,
    SourceText,
    UnreadableDocument,
    include_finding,
)
from urnkit.registration.template.fields import Template
from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS
from urnkit.urn import Finding
from urnkit.urn.limits import TITLE_LENGTH

from .attached_rules import RulesSection
from .field_texts import Fields
from .template_bounds import check_template_count
from .template_texts import read_templates

# An "omission" is a warning that some text was not read, such as hidden text or an included file.
_MOST_OMISSIONS = 3
_NO_TEMPLATE = (
    "No registration template was found. A template has headings such as "
    "“Namespace Identifier:”, “Registrant:” and “Syntax:”, each at the start of a line "
    "(RFC 8141, Appendix A)."
)


@dataclass(frozen=True)
class Reading:
    """One template that was read from a document, with the warnings that came up in reading it."""

    template: Template
    kind: Literal["formal", "informal"]  # An informal namespace gets a numbered NID, like "urn-7".
    title: str
    findings: list[Finding]
    document: str  # the whole document, as plain text
    rules: Rules | None = None  # from a "Machine-Readable Rules" section after the fields
    unplaced: str = ""  # text that fitted no field, and was added to Additional Information
    cited_abnf: str = ""  # a grammar elsewhere in the document, which Syntax refers to
    cited_section: str = ""  # the text around that grammar


def read_document(data: bytes | str, *, partial: bool = False) -> list[Reading]:
    """Return the templates in a file or a paste. Raise UnreadableDocument if there are none.

    With `partial`, a single section such as "Syntax: …" counts as a template.

    An e-mail is read in parts: its body, and each attachment. If a part yields no template, and
    some of its text had to be left out, the result warns that the template may have been there.
    """
    # The templates of each part, by the part's name. A file that is no e-mail has one part, "".
    by_part: dict[str, list[Reading]] = {}
    omissions: list[Finding] = []
    allowance = Allowance()  # enforces the limits on an upload's size
    for source in read_sources(data, allowance):
        # The plain and HTML forms of an e-mail's body have the same name. The HTML comes second,
        # and is read only if the plain form has no template.
        if not by_part.get(source.part):
            by_part[source.part] = _read_source(source, allowance, partial)
        check_template_count(sum(map(len, by_part.values())))
        if not by_part[source.part]:
            omissions += (finding for finding in source.findings if finding.code == "text-left-out")
            includes = islice(source.includes.items(), _MOST_OMISSIONS)
            omissions += (include_finding(name, line) for line, name in includes)
    omissions = omissions[:_MOST_OMISSIONS]
    readings = _one_for_each_nid(by_part)
    if not readings:
        raise UnreadableDocument(
            " ".join([_NO_TEMPLATE, *(finding.message for finding in omissions)])
        )
    return [replace(reading, findings=reading.findings + omissions) for reading in readings]


def _read_source(source: SourceText, allowance: Allowance, partial: bool) -> list[Reading]:
    # Each template comes as a Fields, which holds the text and the warnings that were collected.
    templates = _read_own_layout(source.text) or _read_any_layout(source, allowance, partial)
    return [
        Reading(
            template=fields.template(),
            kind="informal" if fields.is_informal else "formal",
            title=fields.title[:TITLE_LENGTH],
            findings=source.findings + fields.findings,
            document=source.text,
            rules=fields.rules,
            unplaced=fields.unplaced,
            cited_abnf=fields.cited_abnf,
            cited_section=fields.cited_section,
        )
        for fields in templates
    ]


def _read_own_layout(text: str) -> list[Fields]:
    """Read a template that was downloaded from this site, whose fields come back exactly."""
    # For example: {"nid": (3, "sheets"), "purpose": (9, "Names sheets."), …}, with line numbers.
    entries = split_own_layout(text)
    if not entries:
        return []
    fields = Fields()
    for key, (line, value) in entries.items():
        if key == "title":
            fields.title = value
        elif key == "rules":
            # Restore the heading and the indent, which RulesSection expects.
            body = (SourceLine(line, f"   {rules_line}") for rules_line in value.split("\n"))
            RulesSection([SourceLine(line, RULES_HEADING), *body]).add_to(fields)
        elif key in HEAD_FIELDS:  # the NID, the version or the date
            fields.parse_value(key, value, line)
        else:
            fields.add_part(key, value)
    return [fields]


def _read_any_layout(source: SourceText, allowance: Allowance, partial: bool) -> list[Fields]:
    """Look for whole templates and then, with `partial`, for a few sections of one."""
    found = _read_plain_or_quoted(source, allowance, is_fragment=False)
    if partial and not found:
        found = _read_plain_or_quoted(source, allowance, is_fragment=True)
    return found


def _read_plain_or_quoted(
    source: SourceText, allowance: Allowance, is_fragment: bool
) -> list[Fields]:
    """Read the text as it is. If that finds nothing, try without the ">" marks of a reply."""
    found = read_templates(source, document_lines(source), allowance, is_fragment)
    if not found and has_quoted_lines(source):
        unquoted = document_lines(source, unquote=True)
        found = read_templates(source, unquoted, allowance, is_fragment)
    return found


def _one_for_each_nid(by_part: dict[str, list[Reading]]) -> list[Reading]:
    """Return the templates of an e-mail's parts, dropping any whose NID an earlier part has.

    If a dropped template says something different, the one that is kept gets a warning.
    """
    kept: list[Reading] = []
    first_by_nid: dict[str, tuple[str, Reading]] = {}  # with the name of its part
    for part, readings in by_part.items():
        for reading in readings:
            first_part, first = first_by_nid.setdefault(reading.template.nid, (part, reading))
            if first_part == part:  # One part may have several templates for the same NID.
                kept.append(reading)
            elif _content(reading) != _content(first):
                message = (
                    f"This template was read from {first_part}, and not the one in {part}, "
                    "which differs."
                )
                first.findings.append(
                    Finding("text-left-out", "warning", "", message, "Appendix A")
                )
    return kept


def _content(reading: Reading) -> list[object]:
    """Return a template's content, for comparing it with another.

    White space is ignored. So is Additional Information, where an e-mail's greeting ends up.
    """
    template = replace(reading.template, additional_information="")
    texts = (text.replace(" ", "").replace("\n", "") for text in template.texts().values())
    return [template.version, template.date, *texts]
