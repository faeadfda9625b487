"""List every line of a document that could be a heading, with what its layout says about it.

A line is split into a lead, a label, a separator and a value. In "2.1. **Version:** 3", the lead is
"2.1. **", the label "Version" and the value "3". The list is generous, and selection.py later picks
the real headings from it.

A heading's "topic" is what its label means, such as a field of the template. A "section" is a
heading that has a `level` in the document's outline, such as "2.1. Syntax" or "## Syntax". The
`marker` of its style is "#" for Markdown, "1" for a number, "-" for a bullet and "|" for a table.

A heading `is_exact` if it has its topic's standard wording. Three of its attributes are indexes of
lines: `start` is its own line, `body` is the first line after it, and `fence` is the line that
opens the ``` code block around it, or else NO_FENCE.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile, zip_longest

from urnkit.registration.formats.inline_markup import (
    as_markdown,
    cell_text,
    commented_lines,
    unwrapped,
)
from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import SourceLine, TooLarge
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    LONGEST_REMARKED_LABEL,
    NAME,
    NID,
    TopicMatch,
    is_exact_label,
    look_up,
)
from urnkit.registration.template.text import indent_of

from .heading import APPENDIX_OFFSET, NO_FENCE, Heading, HeadingStyle
from .table_rows import without_table_rows
from .titled_labels import merge_titled_labels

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
_REMARKED = re.compile(r"([\w &]+ \([^()]+\))[*_]{0,3}:[*_]{0,3}(?=\s|$)")
# A label with just one space before its value: "Version 2" or "Namespace ID sheets".
_BARE_HEAD = re.compile(r"(version|date) (?=v?\d)|(namespace id(?:entifier)?) (?=\S+$)", re.I)
# Up to five words, the first with a capital.
_LABEL = re.compile(r"[A-Z][\w/&'()-]*(?: [\w/&'()-]+){0,4}")
# "-----" or "=====", or the "|---|---|" under a table's header.
_DIVIDER = re.compile(r"\s*([-=~^*_+#])\1{2,}$|\s*\|[-:| ]+$")
_FENCE = re.compile(r"\s*(`{3,}|~{3,})[ \w-]{0,20}$")
_TRAILING_MARKUP = re.compile(r"\s(?:#+|\{#[\w-]+\})$")  # "## Title ##" or "## Title {#id}"
# The dots or the page number of a line in a table of contents.
_CONTENTS_ENTRY = re.compile(r"\. ?\. ?\.|\s\s\d+$")
_PAGE_REFERENCE = re.compile(r"(?:\t|  |\.\. ?)\d{1,3}$")
# A vague label that may mean the NID, such as "Namespace" or "Identifier".
_LOOSE_NID = re.compile(r"(?:URN )?(?:Namespace|Identifier)(?: (?:ID|Identifier) .*)?", re.I)
# The sections of an RFC that come before and after the numbered ones.
_UNNUMBERED = re.compile(
    r"(?P<front>Abstract|Status of this Memo|Copyright Notice|IESG Note|(?:Table of )?Contents)"
    r"|Acknowledge?ments?|Contributors|(?:Author|Editor)(?:'s|s'|s) Address(?:es)?"
    r"|Full Copyright Statement|(?:Normative |Informative )?References",
    re.I,
)
_LONGEST_TITLE = 90
_DEEPEST_INDENT = 40
_MOST_HEADINGS = 10_000


def is_divider(text: str) -> bool:
    """Whether a line is only decoration: an underline, a divider or a table's rule."""
    return bool(_DIVIDER.match(text))


def code_blocks(lines: list[SourceLine]) -> dict[int, int]:
    """Return the index of each fenced block's closing line, by that of its opening line."""
    blocks = {}
    opening = NO_FENCE
    open_mark = ""  # the backticks or tildes that opened the current block
    for index, (_, text) in enumerate(lines):
        fence = _FENCE.match(text)
        if fence is None:
            continue
        if open_mark:
            if text.strip().startswith(open_mark):
                blocks[opening] = index
                open_mark = ""
        elif index == 0 or not _is_tilde_underline(lines[index - 1].text, text):
            opening = index
            open_mark = fence[1]
    return blocks


def _is_tilde_underline(above: str, text: str) -> bool:
    """Return whether a line of tildes underlines the title above, and so opens no code block."""
    return "~~~~" in text and abs(len(above) - len(text)) <= 1


def find_headings(lines: list[SourceLine], blocks: dict[int, int]) -> list[Heading]:
    """Return the possible headings in order. `blocks` is the result of `code_blocks`."""
    found = list(islice(_scan(lines, blocks), _MOST_HEADINGS + 1))
    if len(found) > _MOST_HEADINGS:
        raise TooLarge(f"has more than the limit of {_MOST_HEADINGS:,} headings")
    found = without_table_rows(found, lines)
    found = _in_one_outline(found, is_ietf_document(lines))
    found = _without_contents(found, lines)
    found = _with_loose_nid(found)
    return merge_titled_labels(found, lines)


def _in_one_outline(found: list[Heading], is_ietf: bool) -> list[Heading]:
    """Keep either Markdown's sections or the numbered ones, whichever the document is made of."""
    unfenced = [heading for heading in found if heading.fence == NO_FENCE]
    sections = [heading for heading in unfenced if heading.level and not heading.style.indent]
    # These are the numbered sections that come before any Markdown section.
    opening_numbered = list(takewhile(lambda heading: heading.style.marker == "1", sections))
    markdown = [heading for heading in unfenced if heading.style.marker == "#"]
    markdown_fields = [heading for heading in markdown if heading.is_exact]
    numbered_needed = 1 if is_ietf else 3  # An RFC or a draft is expected to number its sections.
    has_numbered_outline = len(opening_numbered) >= numbered_needed and len(markdown_fields) < 3
    # A heading with the standard wording is always kept, even if its kind of section is dropped.
    if has_numbered_outline:
        # In such a document, a line that starts with "#" is probably a comment in some code.
        return [heading for heading in found if heading.style.marker != "#" or heading.is_exact]
    if len(markdown) > 2:
        # In Markdown a numbered line is an item of a list, not a section.
        return [
            heading
            for heading in found
            if heading.topic or heading.style.marker != "1" or heading.fence != NO_FENCE
        ]
    return found


def _with_loose_nid(headings: list[Heading]) -> list[Heading]:
    """If no heading names the NID, let a vaguer one stand for it.

    That is either "Namespace Name:", or a label such as "Namespace:" just before the Version.
    """
    if any(heading.topic is NID for heading in headings):
        return headings
    for index, (heading, following) in enumerate(zip_longest(headings, headings[1:])):
        is_before_version = (
            following is not None
            and following.field == "version"
            and following.style == heading.style
        )
        is_loose_nid = is_before_version and bool(_LOOSE_NID.fullmatch(heading.label.rstrip(":")))
        if is_loose_nid or heading.topic is NAME:
            headings[index] = replace(heading, topic=NID, is_exact=False)
    return headings


def _scan(lines: list[SourceLine], blocks: dict[int, int]) -> Iterator[Heading]:
    """Yield each line that names a topic, opens a section or is shaped like a label."""
    # A "paper" is an RFC, a draft or the like, which has standard sections such as "Abstract".
    is_paper = is_ietf_document(lines) or any(line.text == "Abstract" for line in lines[:60])
    # Text pasted from a PDF may have lost its blank lines. In such "dense" text, a section's title
    # cannot be expected to follow a blank line.
    is_dense = sum(not line.text for line in lines) < len(lines) / 10
    commented = commented_lines(lines)
    fence = NO_FENCE
    last: Heading | None = None  # the last heading that was yielded
    for index, (_, text) in enumerate(lines):
        if index in blocks:  # This line opens a code block.
            fence = index
            continue
        if index == blocks.get(fence):  # This line closes the block.
            fence = NO_FENCE
            continue
        if not text or index in commented or (last and _is_part_of(last, index, text)):
            continue
        heading = _parse_heading(lines, index, fence, is_dense and is_paper)
        if heading is None:
            continue
        if is_paper and (heading.after_gap or is_dense):
            heading = _number_if_standard_section(heading, text)
        if last and last.body == index and (last.topic or last.level):
            # The line above is itself a heading, so it is not an unfinished sentence.
            heading = replace(heading, in_sentence=False)
        if heading.topic or heading.level or _is_label(heading):
            last = heading
            yield heading


def _number_if_standard_section(heading: Heading, text: str) -> Heading:
    """Give "Abstract", "References" and the like a number before or after all other sections."""
    unnumbered = _UNNUMBERED.fullmatch(text)
    if unnumbered is None:
        return heading
    rank = 0 if unnumbered["front"] else 2 * APPENDIX_OFFSET
    style = HeadingStyle(indent=0, marker="1", level=1)
    # The line's index is the second part of the number, so these sections keep their order.
    return replace(heading, style=style, number=(rank, heading.start))


def _is_part_of(last: Heading, index: int, text: str) -> bool:
    """Return whether a line belongs to the heading before it, and so cannot be a heading itself.

    It may be that heading's underline. Or it may be a "1." below "Version:", which is the version
    and not the number of a section.
    """
    expects_version = last.field == "version" and not last.value and index <= last.body + 1
    return index < last.body or (expects_version and text.strip(" .").isdigit())


def _is_label(heading: Heading) -> bool:
    """Whether an unknown line is at least shaped like a heading."""
    return heading.separator == "colon" and bool(_LABEL.fullmatch(heading.label))


def _parse_heading(
    lines: list[SourceLine], index: int, fence: int, is_dense: bool
) -> Heading | None:
    """Return the line at `index` as a heading, or None if it cannot be one.

    With `is_dense`, a numbered section's title need not follow a blank line.
    """
    text = as_markdown(lines[index].text)
    lead = _LEAD.match(text)
    if lead is None or is_divider(text):
        return None
    rest, body = _after_lead(lead, lines, index)
    rest, is_wrapped = unwrapped(rest)  # This removes markup such as "<b>…</b>" from the label.
    label, separator, value = _split_label(rest)
    if not label:
        return None
    below = _text_at(lines, body)
    known = look_up(label)
    is_marked = bool(lead["hashes"] or lead["number"] or lead["appendix"]) or is_divider(below)
    if not (is_marked or separator == "colon" or known or _UNNUMBERED.fullmatch(text)):
        return None  # Most lines end here.
    lacks_space_after_colon = separator == "colon" and bool(value) and f":{value}" in rest
    if lacks_space_after_colon and not _may_omit_space(known):
        known = None
        separator = ""
    topic = known.topic if known else None

    above = _text_at(lines, index - 1)
    after_gap = not above or is_divider(above) or index - 1 == fence
    number = _number(lead)
    # Decide the marker and the level. The order of precedence is "##", an underline, a table's bar,
    # a bullet and a number.
    marker = ""
    level = 0
    # A known topic counts even as "##Syntax". Any other title must be strict Markdown: "## Notes".
    if lead["hashes"] and (topic or (indent_of(text) < 3 and text[lead.end("hashes")] == " ")):
        marker = "#"
        level = len(lead["hashes"])
    elif _is_underline(below, text) and (topic or after_gap) and not (value or lead["cell"]):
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
        bold=bool(lead["bold"] or lead["bold_label"] or is_wrapped) and not level,
        bullet=lead["bullet"] or "",
    )
    return Heading(
        start=index,
        body=body,
        label=label,
        value=value,
        topic=topic,
        is_exact=known is not None and known.is_exact,
        style=style,
        separator=separator,
        number=number,
        fence=fence,
        after_gap=after_gap,
        in_sentence=_runs_into(above, text),
    )


def _after_lead(lead: re.Match[str], lines: list[SourceLine], index: int) -> tuple[str, int]:
    """Return the tidied text after a line's lead, and the index of the line after that text."""
    text = lead.string
    rest = text[lead.end() :]
    body = index + 1
    is_only_a_number = not rest and bool(lead["number"]) and text.endswith(".")
    if is_only_a_number and not _text_at(lines, index + 1):
        # Text from a PDF may have a section's title two lines below its number.
        rest = _text_at(lines, index + 2)
        body = index + 3
    if lead["hashes"]:
        rest = _TRAILING_MARKUP.sub("", rest)
    if lead["cell"]:  # "Version:|2|" becomes "Version | 2".
        rest = re.sub(r":?(\**) ?\|", r"\1 | ", rest.removesuffix("|"), count=1)
    if rest.endswith(".") and not _text_at(lines, index - 1):
        label = rest.removesuffix(".")
        if rest[0].isupper() and is_exact_label(label):  # "Purpose." is read as "Purpose:".
            rest = f"{label}:"
    return rest, body


def _text_at(lines: list[SourceLine], index: int) -> str:
    return lines[index].text if 0 <= index < len(lines) else ""


def _split_label(rest: str) -> tuple[str, str, str]:
    """Return a line's label, its kind of separator ("colon", "space" or ""), and its value."""
    remarked = _REMARKED.match(rest[:LONGEST_REMARKED_LABEL])
    if remarked and look_up(remarked[1]):
        return remarked[1], "colon", rest[remarked.end() :].strip()
    separator = _SEPARATOR.search(rest[:_LONGEST_TITLE])
    if separator and separator.lastgroup == "space" and rest.endswith(":") and look_up(rest[:-1]):
        return rest[:-1], "colon", ""  # The gap is inside the label, as in "Namespace  ID:".
    bare = _BARE_HEAD.match(rest)
    if bare and not (separator and separator.start() <= bare.end()):  # No separator comes first.
        return bare[0].strip(), "space", rest[bare.end() :]
    if separator is None:
        return rest.rstrip("*_ "), "", ""
    label = rest[: separator.start()].strip()
    value = rest[separator.end() :].strip()
    if separator.lastgroup == "colon" and separator[0].endswith(":") and value.count("**") == 1:
        value = value.removesuffix("**")  # The whole line is bold, as in "**Version: 2**".
    return label, separator.lastgroup or "", value


def _may_omit_space(known: TopicMatch | None) -> bool:
    """Whether "label:value" with no space is a heading, and not the middle of a wrapped URN."""
    return known is not None and (known.is_exact or known.topic.field in HEAD_FIELDS)


def _number(lead: re.Match[str]) -> tuple[int, ...]:
    """Return a section's number as a tuple, such as (2, 1) for "2.1.", or () if it has none.

    An appendix's letter becomes a number above that of any ordinary section.
    """
    parts = (lead["number"] or lead["appendix"] or "").split(".")
    return tuple(
        int(part) if part.isdigit() else APPENDIX_OFFSET + ord(part) for part in parts if part
    )


def _is_underline(below: str, text: str) -> bool:
    if len(text) > _LONGEST_TITLE or not is_divider(below) or "|" in below:
        return False
    return "~" not in below or _is_tilde_underline(text, below)


def _is_title(rest: str, below: str) -> bool:
    """Whether the text after a number is a section's title, and not an item of a list."""
    if len(rest) > _LONGEST_TITLE or _CONTENTS_ENTRY.search(rest):
        return False
    is_sentence = rest.endswith(".") and rest.count(" ") > 3
    goes_on_below = rest.endswith((",", ";")) or below.lstrip()[:1].islower()
    return not (is_sentence or goes_on_below) and any(character.isalpha() for character in rest)


def _runs_into(above: str, text: str) -> bool:
    """Whether a line seems to carry on a sentence that the line above broke off."""
    is_unfinished = len(above.split(maxsplit=5)) > 5 and (above[-1].islower() or above[-1] == ",")
    return is_unfinished and indent_of(above) <= indent_of(text)


def _without_contents(headings: list[Heading], lines: list[SourceLine]) -> list[Heading]:
    """Drop the entries of a table of contents.

    A heading with no colon is such an entry in three cases:

    - It ends in a page number, and so does a neighbouring line.
    - It is numbered, and has a row of dots or a gap before a page number: "2. Syntax . . . 4".
    - Its number and title come again further on, and a neighbouring line is numbered too.
    """
    # For each number and title, the index of the last line that has them.
    last_starts = {
        (heading.number, heading.label.lower()): heading.start
        for heading in headings
        if heading.number
    }
    versions = [heading for heading in headings if heading.field == "version"]

    def is_entry(heading: Heading) -> bool:
        if heading.separator == "colon":
            return False
        # On a cover page, "Version  2" above "Pages  3" looks like two entries. But a real entry
        # would point to a later Version heading, so the last such heading is not an entry.
        if versions and heading is versions[-1] and heading.value.isdecimal():
            return False
        line = lines[heading.start].text
        neighbours = (_text_at(lines, heading.start - 1), _text_at(lines, heading.body))
        if _PAGE_REFERENCE.search(line) and any(map(_PAGE_REFERENCE.search, neighbours)):
            return True
        if not heading.number or heading.style.marker != "1":
            return False
        if _CONTENTS_ENTRY.search(line):
            return True
        comes_again = last_starts[heading.number, heading.label.lower()] > heading.start
        return comes_again and any(re.match(r"\s*\d+\.[\d.]*\s+\w", text) for text in neighbours)

    return [heading for heading in headings if not is_entry(heading)]
