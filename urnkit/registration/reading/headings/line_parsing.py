"""Parse one line of a document as a heading.

A line is split into a lead, a label, a separator and a value. In "2.1. **Version:** 3", the lead is
"2.1. **", the label is "Version", the separator is the colon and the value is "3".

The label is then looked up to find its "topic", which is what it means, such as a field of the
template. The lead gives the heading's style. A section's title, such as "2.1. Syntax" or
"## Syntax", has a `level`, which is its depth in the outline. Any other heading has the level 0.
"""

import re

from urnkit.registration.formats.inline_markup import as_markdown, cell_text, unwrapped
from urnkit.registration.formats.source import SourceLine, text_at
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    LONGEST_REMARKED_LABEL,
    TopicMatch,
    is_exact_label,
    look_up,
)
from urnkit.registration.template.text import indent_of

from .contents import CONTENTS_ENTRY
from .dividers import LONGEST_TITLE, is_divider, is_underlined
from .heading import APPENDIX_OFFSET, Heading, HeadingStyle

# What may come before a label. Every part is optional.
_LEAD = re.compile(
    r"""\s*
    # "##", a bullet with any checkbox, or a table's bar
    (?: (?P<hashes>\#{1,6})\s* | (?P<bullet>[-*+•·▪◦‣–o●○■□➢\uf0a7\uf0b7])\s+(?:\[[ x]\]\ )?
      | (?P<cell>\|)\s* )?
    (?P<bold>\*{1,3}|_{1,3})?
    # "2.1.", "A.1", "Section 2:", "Appendix A", or a list item's "(a)", "b." or "iv)"
    (?: (?: (?:Section\ (?=[\d.]+:))?
            (?P<number>\d{1,2}(?:\.\d{1,2}){0,5}|[A-Z](?:\.\d{1,2}){1,5})(?:\\?[.)]|:|\ [-–])?
          | Appendix\ (?P<appendix>[A-Z])[.:]?
          | (?P<item>\(\w{1,4}\)|[A-Za-z][.)]|[IVXivx]{2,4}[.)])
        ) (?:\s+|$|(?<=\.)(?=[A-Z]))
    )?
    # Bold marks may come after the number as well as before it.
    (?P<bold_label>\*{1,3}|_{1,3})?""",
    re.X,
)
# Between a label and its value: a colon (but not "::", ":=" or "://"), or else a "space", which is
# a dash, a bar, the end of bold text, a tab or two spaces.
_SEPARATOR = re.compile(
    r"(?P<colon>[*_]{0,3} ?[:：](?![:=]|//)(?:[*_]{1,3}(?=\s|$)|\*\*)?)"
    r"|(?P<space>(?:[*_]{1,3}\s|\s)\s*[-–—|]\s|\.?[*_]{1,3}\s|\t|  (?!\s*[=:]))"
)
# "Purpose (see section 2):"
_LABEL_WITH_REMARK = re.compile(r"([\w &]+ \([^()]+\))[*_]{0,3}:[*_]{0,3}(?=\s|$)")
# A label with just one space before its value: "Version 2" or "Namespace ID sheets".
_LABEL_AND_ONE_SPACE = re.compile(
    r"(version|date) (?=v?\d)|(namespace id(?:entifier)?) (?=\S+$)", re.I
)
_TRAILING_MARKUP = re.compile(r"\s(?:#+|\{#[\w-]+\})$")  # "## Title ##" or "## Title {#id}"
# The sections of an RFC that come before and after the numbered ones.
UNNUMBERED_SECTION = re.compile(
    r"(?P<front>Abstract|Status of this Memo|Copyright Notice|IESG Note|(?:Table of )?Contents)"
    r"|Acknowledge?ments?|Contributors|(?:Author|Editor)(?:'s|s'|s) Address(?:es)?"
    r"|Full Copyright Statement|(?:Normative |Informative )?References",
    re.I,
)
_DEEPEST_INDENT = 40


def parse_heading(
    lines: list[SourceLine], index: int, fence: int, is_dense: bool
) -> Heading | None:
    """Return the line at `index` as a heading, or None if it cannot be one.

    `fence` identifies any code block around the line. `is_dense` says that the document has lost
    its blank lines, so a numbered section's title need not follow one.
    """
    text = as_markdown(lines[index].text)
    lead = _LEAD.match(text)
    if lead is None or is_divider(text):
        return None
    rest, body = _after_lead(lead, lines, index)  # `body` is the index of the next line.
    rest, had_markup = unwrapped(rest)  # This removes markup such as "<b>…</b>" from the label.
    label, separator, value = _split_label(rest)
    if not label:
        return None
    below = text_at(lines, body)
    topic_match = look_up(label)
    is_marked = bool(lead["hashes"] or lead["number"] or lead["appendix"]) or is_divider(below)
    if not (is_marked or separator == "colon" or topic_match or UNNUMBERED_SECTION.fullmatch(text)):
        return None  # Most lines end here.
    lacks_space_after_colon = separator == "colon" and bool(value) and f":{value}" in rest
    if lacks_space_after_colon and not _may_omit_space(topic_match):
        topic_match = None
        separator = ""
    topic = topic_match.topic if topic_match else None

    above = text_at(lines, index - 1)
    after_gap = not above or is_divider(above) or index - 1 == fence
    number = _section_number(lead)
    # Decide the level, and the marker that stands for the kind of heading: "#" for Markdown or an
    # underline, "|" for a table's row, "-" for a list's item and "1" for a number.
    marker = ""
    level = 0
    # A known topic counts even as "##Syntax". Any other title must be strict Markdown: "## Notes".
    if lead["hashes"] and (topic or (indent_of(text) < 3 and text[lead.end("hashes")] == " ")):
        marker = "#"
        level = len(lead["hashes"])
    elif is_underlined(text, below) and (topic or after_gap) and not (value or lead["cell"]):
        marker = "#"
        level = 1 if "=" in below else 2
        body += 1  # Skip the underline.
    elif lead["cell"]:
        marker = "|"
    elif lead["bullet"] or lead["item"]:
        marker = "-"
    elif number:
        marker = "1"
        if topic or ((after_gap or is_dense) and _is_title(rest, below)):
            level = len(number)
    if level and not topic:  # The whole line is the section's title, even if it has a colon.
        label = rest.strip("*_ ")
        value = ""
    if lead["cell"]:
        value = cell_text(value.removeprefix("|").strip())
    style = HeadingStyle(
        indent=0 if marker == "#" else min(indent_of(text), _DEEPEST_INDENT),
        marker=marker,
        level=level,
        bold=bool(lead["bold"] or lead["bold_label"] or had_markup) and not level,
        bullet=lead["bullet"] or "",
    )
    return Heading(
        start=index,
        body=body,
        label=label,
        value=value,
        topic=topic,
        is_exact=topic_match is not None and topic_match.is_exact,
        style=style,
        separator=separator,
        number=number,
        fence=fence,
        after_gap=after_gap,
        in_sentence=_continues_sentence(above, text),
    )


def _after_lead(lead: re.Match[str], lines: list[SourceLine], index: int) -> tuple[str, int]:
    """Return the tidied text after a line's lead, and the index of the line after that text."""
    text = lead.string
    rest = text[lead.end() :]
    body = index + 1
    is_only_a_number = not rest and bool(lead["number"]) and text.endswith(".")
    if is_only_a_number and not text_at(lines, index + 1):
        # Text from a PDF may have a section's title two lines below its number.
        rest = text_at(lines, index + 2)
        body = index + 3
    if lead["hashes"]:
        rest = _TRAILING_MARKUP.sub("", rest)
    if lead["cell"]:  # "Version:|2|" becomes "Version | 2".
        rest = re.sub(r":?(\**) ?\|", r"\1 | ", rest.removesuffix("|"), count=1)
    if rest.endswith(".") and not text_at(lines, index - 1):
        label = rest.removesuffix(".")
        if rest[0].isupper() and is_exact_label(label):  # "Purpose." is read as "Purpose:".
            rest = f"{label}:"
    return rest, body


def _split_label(rest: str) -> tuple[str, str, str]:
    """Return a line's label, its kind of separator ("colon", "space" or ""), and its value."""
    remarked = _LABEL_WITH_REMARK.match(rest[:LONGEST_REMARKED_LABEL])
    if remarked and look_up(remarked[1]):
        return remarked[1], "colon", rest[remarked.end() :].strip()
    separator = _SEPARATOR.search(rest[:LONGEST_TITLE])
    if separator and separator.lastgroup == "space" and rest.endswith(":") and look_up(rest[:-1]):
        return rest[:-1], "colon", ""  # The gap is inside the label, as in "Namespace  ID:".
    bare = _LABEL_AND_ONE_SPACE.match(rest)
    if bare and not (separator and separator.start() <= bare.end()):  # No separator comes first.
        return bare[0].strip(), "space", rest[bare.end() :]
    if separator is None:
        return rest.rstrip("*_ "), "", ""
    label = rest[: separator.start()].strip()
    value = rest[separator.end() :].strip()
    if separator.lastgroup == "colon" and separator[0].endswith(":") and value.count("**") == 1:
        value = value.removesuffix("**")  # The whole line is bold, as in "**Version: 2**".
    return label, separator.lastgroup or "", value


def _may_omit_space(topic_match: TopicMatch | None) -> bool:
    """Whether "label:value" with no space is a heading, and not the middle of a wrapped URN.

    It is if the label has the standard wording, or names the NID, the version or the date.
    """
    return topic_match is not None and (
        topic_match.is_exact or topic_match.topic.field in HEAD_FIELDS
    )


def _section_number(lead: re.Match[str]) -> tuple[int, ...]:
    """Return a section's number as a tuple, such as (2, 1) for "2.1.", or () if it has none.

    An appendix's letter becomes a number above that of any ordinary section.
    """
    parts = (lead["number"] or lead["appendix"] or "").split(".")
    return tuple(
        int(part) if part.isdigit() else APPENDIX_OFFSET + ord(part) for part in parts if part
    )


def _is_title(rest: str, below: str) -> bool:
    """Whether the text after a number is a section's title, and not an item of a list."""
    if len(rest) > LONGEST_TITLE or CONTENTS_ENTRY.search(rest):
        return False
    is_sentence = rest.endswith(".") and rest.count(" ") > 3
    goes_on_below = rest.endswith((",", ";")) or below.lstrip()[:1].islower()
    return not (is_sentence or goes_on_below) and any(character.isalpha() for character in rest)


def _continues_sentence(above: str, text: str) -> bool:
    """Whether a line seems to carry on a sentence that the line above broke off."""
    is_unfinished = len(above.split(maxsplit=5)) > 5 and (above[-1].islower() or above[-1] == ",")
    return is_unfinished and indent_of(above) <= indent_of(text)
