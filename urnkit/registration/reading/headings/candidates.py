"""Every line that could be a heading, with what its layout says about it."""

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
from urnkit.registration.formats.source import Line, TooLarge
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    LONGEST_REMARKED_LABEL,
    NAME,
    NID,
    Topic,
    is_exact_label,
    look_up,
)
from urnkit.registration.template.text import indent_of

from .heading import APPENDIX, Heading, Style
from .table_rows import without_table_rows
from .titled_labels import merge_titled_labels

_LEAD = re.compile(
    r"""\s*
    (?: (?P<hashes>\#{1,6})\s* | (?P<bullet>[-*+•·▪◦‣–o●○■□➢\uf0a7\uf0b7])\s+(?:\[[ x]\]\ )?
      | (?P<cell>\|)\s* )?
    (?P<bold>\*{1,3}|_{1,3})?
    (?: (?: (?:Section\ (?=[\d.]+:))?
            (?P<number>\d{1,2}(?:\.\d{1,2}){0,5}|[A-Z](?:\.\d{1,2}){1,5})(?:\\?[.)]|:|\ [-–])?
          | Appendix\ (?P<appendix>[A-Z])[.:]?
          | (?P<item>\(\w{1,4}\)|[A-Za-z][.)]|[IVXivx]{2,4}[.)])
        ) (?:\s+|$|(?<=\.)(?=[A-Z]))
    )?
    (?P<bold_label>\*{1,3}|_{1,3})?""",
    re.X,
)
_SEPARATOR = re.compile(
    r"(?P<colon>[*_]{0,3} ?[:：](?![:=]|//)(?:[*_]{1,3}(?=\s|$)|\*\*)?)"
    r"|(?P<space>(?:[*_]{1,3}\s|\s)\s*[-–—|]\s|\.?[*_]{1,3}\s|\t|  (?!\s*[=:]))"
)
_REMARKED = re.compile(r"([\w &]+ \([^()]+\))[*_]{0,3}:[*_]{0,3}(?=\s|$)")
_BARE_HEAD = re.compile(r"(version|date) (?=v?\d)|(namespace id(?:entifier)?) (?=\S+$)", re.I)
_LABEL = re.compile(r"[A-Z][\w/&'()-]*(?: [\w/&'()-]+){0,4}")
_RULE = re.compile(r"\s*([-=~^*_+#])\1{2,}$|\s*\|[-:| ]+$")
_FENCE = re.compile(r"\s*(`{3,}|~{3,})[ \w-]{0,20}$")
_TRAILING_MARKUP = re.compile(r"\s(?:#+|\{#[\w-]+\})$")
_CONTENTS_ENTRY = re.compile(r"\. ?\. ?\.|\s\s\d+$")
_PAGE_REFERENCE = re.compile(r"(?:\t|  |\.\. ?)\d{1,3}$")
_LOOSE_NID = re.compile(r"(?:URN )?(?:Namespace|Identifier)(?: (?:ID|Identifier) .*)?", re.I)
# The sections of an RFC that come before and after the numbered ones.
_UNNUMBERED = re.compile(
    r"(?P<front>Abstract|Status of this Memo|Copyright Notice|IESG Note|(?:Table of )?Contents)"
    r"|Acknowledge?ments?|Contributors|(?:Author|Editor)(?:'s|s'|s) Address(?:es)?"
    r"|Full Copyright Statement|(?:Normative |Informative )?References",
    re.I,
)
_LONGEST_TITLE = 90
_DEEPEST = 40
_MOST_HEADINGS = 10_000


def is_rule(text: str) -> bool:
    """Whether a line is only decoration: an underline, a divider or a table's rule."""
    return bool(_RULE.match(text))


def code_blocks(lines: list[Line]) -> dict[int, int]:
    """The index of each fenced block's closing line, by that of its opening line."""
    blocks = {}
    opening, mark = -1, ""
    for index, (_, text) in enumerate(lines):
        if not (fence := _FENCE.match(text)):
            continue
        if mark and text.strip().startswith(mark):
            blocks[opening], mark = index, ""
        elif not mark and not (index and _is_tilde_underline(lines[index - 1].text, text)):
            opening, mark = index, fence[1]
    return blocks


def _is_tilde_underline(above: str, text: str) -> bool:
    return "~~~~" in text and abs(len(above) - len(text)) <= 1


def find_headings(lines: list[Line], blocks: dict[int, int]) -> list[Heading]:
    found = list(islice(_scan(lines, blocks), _MOST_HEADINGS + 1))
    if len(found) > _MOST_HEADINGS:
        raise TooLarge(f"has more than the limit of {_MOST_HEADINGS:,} headings")
    found = _in_one_outline(without_table_rows(found, lines), is_ietf_document(lines))
    return merge_titled_labels(_with_loose_nid(_without_contents(found, lines)), lines)


def _in_one_outline(found: list[Heading], is_ietf: bool) -> list[Heading]:
    """Keep either Markdown's sections or the numbered ones, whichever the document is made of."""
    sections = [h for h in found if h.level and h.fence < 0 and not h.style.indent]
    numbered = len(list(takewhile(lambda h: h.style.marker == "1", sections)))
    marked = [h for h in found if h.style.marker == "#" and h.fence < 0]
    if numbered >= (1 if is_ietf else 3) and sum(h.is_exact for h in marked) < 3:
        # Among numbered sections, "#" starts a comment in some code.
        return [h for h in found if h.style.marker != "#" or h.is_exact]
    if len(marked) > 2:
        # In Markdown a numbered line is an item of a list, not a section.
        return [h for h in found if h.topic or h.style.marker != "1" or h.fence >= 0]
    return found


def _with_loose_nid(headings: list[Heading]) -> list[Heading]:
    """If no heading is the NID's, take "Namespace Name:", or a "Namespace:" before Version."""
    if not any(heading.topic is NID for heading in headings):
        for index, (heading, following) in enumerate(zip_longest(headings, headings[1:])):
            is_in_place = following and (following.field, following.style) == (
                "version",
                heading.style,
            )
            is_loose = is_in_place and _LOOSE_NID.fullmatch(heading.label.rstrip(":"))
            if is_loose or heading.topic is NAME:
                headings[index] = replace(heading, topic=NID, is_exact=False)
    return headings


def _scan(lines: list[Line], blocks: dict[int, int]) -> Iterator[Heading]:
    is_paper = is_ietf_document(lines) or any(line.text == "Abstract" for line in lines[:60])
    # Text pasted from a PDF may have lost its blank lines, and then none sets a section apart.
    is_dense = sum(not line.text for line in lines) < len(lines) / 10
    commented = commented_lines(lines)
    fence, last = -1, None
    for index, (_, text) in enumerate(lines):
        if index in blocks:
            fence = index
        elif index == blocks.get(fence):
            fence = -1
        elif not text or index in commented or (last and _belongs_to(last, index, text)):
            continue
        elif heading := _parse(lines, index, fence, is_dense and is_paper):
            is_apart = heading.after_gap or is_dense
            if is_paper and is_apart and (matter := _UNNUMBERED.fullmatch(text)):
                number = (0 if matter["front"] else 2 * APPENDIX, index)
                heading = replace(heading, style=Style(0, "1", 1), number=number)
            if last and last.body == index and (last.topic or last.level):
                heading = replace(heading, in_sentence=False)
            if heading.topic or heading.level or _is_label(heading):
                yield (last := heading)


def _belongs_to(last: Heading, index: int, text: str) -> bool:
    """Whether a line is the rest of a heading, or a Version's "1.", which numbers no section."""
    is_awaited = last.field == "version" and not last.value and index <= last.body + 1
    return index < last.body or (is_awaited and text.strip(" .").isdigit())


def _is_label(heading: Heading) -> bool:
    """Whether an unknown line is at least shaped like a heading."""
    return heading.separator == "colon" and bool(_LABEL.fullmatch(heading.label))


def _parse(lines: list[Line], index: int, fence: int, is_dense: bool) -> Heading | None:
    text = as_markdown(lines[index].text)
    lead = _LEAD.match(text)
    if lead is None or is_rule(text):
        return None
    rest, body = text[lead.end() :], index + 1
    if not rest and lead["number"] and text.endswith(".") and not _text(lines, index + 1):
        rest, body = _text(lines, index + 2), index + 3  # a PDF parts a number from its title
    if lead["hashes"]:
        rest = _TRAILING_MARKUP.sub("", rest)
    if lead["cell"]:
        rest = re.sub(r":?(\**) ?\|", r"\1 | ", rest.removesuffix("|"), count=1)
    above = _text(lines, index - 1)
    if rest.endswith(".") and not above and rest[0].isupper() and is_exact_label(rest[:-1]):
        rest = f"{rest[:-1]}:"
    rest, is_wrapped = unwrapped(rest)
    label, separator, value = _split(rest)
    if not label:
        return None
    below = _text(lines, body)
    is_marked = lead["hashes"] or lead["number"] or lead["appendix"] or is_rule(below)
    if not (is_marked or separator == "colon" or look_up(label) or _UNNUMBERED.fullmatch(text)):
        return None  # as most lines are
    topic, is_exact = look_up(label) or (None, False)
    if separator == "colon" and value and f":{value}" in rest and not _may_touch(topic, is_exact):
        topic, is_exact, separator = None, False, ""

    after_gap = not above or is_rule(above) or index - 1 == fence
    number = _number(lead)
    marker, level = "", 0
    if lead["hashes"] and (topic or (indent_of(text) < 3 and text[lead.end("hashes")] == " ")):
        marker, level = "#", len(lead["hashes"])
    elif _is_underline(below, text) and (topic or after_gap) and not (value or lead["cell"]):
        marker, level = "#", 1 if "=" in below else 2
        body += 1
    elif lead["bullet"] or lead["cell"] or lead["item"]:
        marker = "|" if lead["cell"] else "-"
    elif number:
        marker = "1"
        is_section = topic or ((after_gap or is_dense) and _is_title(rest, below))
        level = len(number) if is_section else 0
    if level and not topic:
        label, value = rest.strip("*_ "), ""
    return Heading(
        start=index,
        body=body,
        label=label,
        value=cell_text(value.removeprefix("|").strip()) if lead["cell"] else value,
        topic=topic,
        is_exact=is_exact,
        style=Style(
            indent=0 if marker == "#" else min(indent_of(text), _DEEPEST),
            marker=marker,
            level=level,
            bold=bool(lead["bold"] or lead["bold_label"] or is_wrapped) and not level,
            bullet=lead["bullet"] or "",
        ),
        separator=separator,
        number=number,
        fence=fence,
        after_gap=after_gap,
        in_sentence=_runs_into(above, text),
    )


def _text(lines: list[Line], index: int) -> str:
    return lines[index].text if 0 <= index < len(lines) else ""


def _split(rest: str) -> tuple[str, str, str]:
    """A line's label, the kind of separator after it, and its value."""
    remarked = _REMARKED.match(rest[:LONGEST_REMARKED_LABEL])
    if remarked and look_up(remarked[1]):
        return remarked[1], "colon", rest[remarked.end() :].strip()
    separator = _SEPARATOR.search(rest[:_LONGEST_TITLE])
    if separator and separator.lastgroup == "space" and rest.endswith(":") and look_up(rest[:-1]):
        return rest[:-1], "colon", ""  # only stray spaces inside a label
    bare = _BARE_HEAD.match(rest)
    if bare and not (separator and separator.start() <= bare.end()):
        return bare[0].strip(), "space", rest[bare.end() :]
    if separator is None:
        return rest.rstrip("*_ "), "", ""
    label, value = rest[: separator.start()].strip(), rest[separator.end() :].strip()
    if separator.lastgroup == "colon" and separator[0].endswith(":") and value.endswith("**"):
        value = value.removesuffix("**") if value.count("**") == 1 else value
    return label, separator.lastgroup or "", value


def _may_touch(topic: Topic | None, is_exact: bool) -> bool:
    """Whether "label:value" with no space is a heading, and not the middle of a wrapped URN."""
    return topic is not None and (is_exact or topic.field in HEAD_FIELDS)


def _number(lead: re.Match[str]) -> tuple[int, ...]:
    parts = (lead["number"] or lead["appendix"] or "").split(".")
    return tuple(int(part) if part.isdigit() else APPENDIX + ord(part) for part in parts if part)


def _is_underline(below: str, text: str) -> bool:
    if len(text) > _LONGEST_TITLE or not is_rule(below) or "|" in below:
        return False
    return "~" not in below or _is_tilde_underline(text, below)


def _is_title(rest: str, below: str) -> bool:
    return (
        len(rest) <= _LONGEST_TITLE
        and not rest.endswith((",", ";"))
        and not (rest.endswith(".") and rest.count(" ") > 3)
        and not _CONTENTS_ENTRY.search(rest)
        and not below.lstrip()[:1].islower()
        and any(character.isalpha() for character in rest)
    )


def _runs_into(above: str, text: str) -> bool:
    """Whether a line seems to carry on a sentence that the line above broke off."""
    is_unfinished = len(above.split(maxsplit=5)) > 5 and (above[-1].islower() or above[-1] == ",")
    return is_unfinished and indent_of(above) <= indent_of(text)


def _without_contents(headings: list[Heading], lines: list[Line]) -> list[Heading]:
    """Drop a table of contents: lines in a run that end in a page number or come again later."""
    last = {(h.number, h.label.lower()): h.start for h in headings if h.number}
    versions = [heading for heading in headings if heading.field == "version"]

    def is_entry(heading: Heading) -> bool:
        if heading.separator == "colon":
            return False
        # "Version 2" above "Pages 3" is on a cover. An entry would have its section further on.
        if versions and heading is versions[-1] and heading.value.isdecimal():
            return False
        line = lines[heading.start].text
        neighbours = (_text(lines, heading.start - 1), _text(lines, heading.body))
        if _PAGE_REFERENCE.search(line) and any(map(_PAGE_REFERENCE.search, neighbours)):
            return True
        if not heading.number or heading.style.marker != "1":
            return False
        if _CONTENTS_ENTRY.search(line):
            return True
        return last[heading.number, heading.label.lower()] > heading.start and any(
            re.match(r"\s*\d+\.[\d.]*\s+\w", text) for text in neighbours
        )

    return [heading for heading in headings if not is_entry(heading)]
