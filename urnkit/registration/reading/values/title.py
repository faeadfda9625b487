"""The few words that say what a namespace is for."""

import re
import textwrap
from collections.abc import Iterator
from itertools import islice

from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import Line
from urnkit.registration.reading.headings.candidates import is_rule
from urnkit.urn.limits import TITLE_LENGTH

_REGISTRATION = re.compile(
    r"(?:definition of )?(?:an? |the )?"
    r"(?:(?:formal|informal|iana|urn|uniform resource names?|\(urns?\)) )*"
    r"(?:(?:name ?spaces?|urns?|names?|\(urns?\))"
    r"(?: (?:identifier|id|\(nid\)|registration|request|template|definition|application"
    r"|specification))*"
    r"|registration(?: template)?)"
    r"(?: (?:for|of) (?:the )?|: | [-–—] |$)",
    re.I,
)
_FRONT_SECTION = re.compile(r"Abstract$|Status of [Tt]his Memo|Copyright|1\.? +Introduction")
_TAIL = re.compile(r" (?:Uniform Resource Name \(URN\)|URN)(?: Namespace)?(?: Definition)?$")
_NID_TAIL = re.compile(r" Namespace (?:Identifier|ID)(?: \(NID\))?$")


def title_lines(lines: list[Line], floor: int, start: int) -> tuple[str, range]:
    """The title "Namespace Registration for …" above a template, and the lines that it takes."""
    spans = list(_paragraphs(lines, max(floor, start - 12), start))[::-1]
    if not floor:  # a cover note may stand between a file's title and its first template
        spans += islice(_paragraphs(lines, 0, min(start, 12)), 1)
    for span in spans:
        text = _joined(lines, span)
        if (lead := _REGISTRATION.match(text)) and len(span) <= 3 and not text.endswith(":"):
            title = _NID_TAIL.sub("", text[lead.end() :])
            if len(title) <= TITLE_LENGTH and not (title.endswith(".") and title.count(" ") > 8):
                return title, span
    return "", range(0)


def document_title(lines: list[Line], stop: int) -> str:
    """Return the title under an RFC's masthead, or Markdown's `title:` or first heading."""
    has_masthead, is_ietf = False, is_ietf_document(lines)
    for span in _paragraphs(lines, 0, min(stop, 40)):
        first = lines[span.start].text
        if first.startswith("title:"):
            return subject_of(first.removeprefix("title:").strip(" \"'"))
        if first.startswith("# "):
            return subject_of(first[2:]) if _REGISTRATION.match(first[2:]) else ""
        if _FRONT_SECTION.match(first):
            break
        if "    " in first.strip():
            has_masthead = True
        # A title is centred, so only one that fills its line starts at the margin.
        elif has_masthead and (first.startswith(" ") or (is_ietf and len(span) <= 4)):
            return subject_of(re.sub(r" draft-[\w-]+$", "", _joined(lines, span)))
    return ""


def subject_of(title: str) -> str:
    """What is left of a title without the words that every namespace's title has."""
    lead = _REGISTRATION.match(title)
    subject = _TAIL.sub("", title[lead.end() if lead else 0 :][:500])
    return textwrap.shorten(subject, TITLE_LENGTH, placeholder="…")


def _paragraphs(lines: list[Line], start: int, stop: int) -> Iterator[range]:
    first = None
    for index in range(start, stop + 1):
        if index < stop and lines[index].text and not is_rule(lines[index].text):
            first = index if first is None else first
        elif first is not None:
            yield range(first, index)
            first = None


def _joined(lines: list[Line], span: range) -> str:
    return " ".join(" ".join(lines[index].text[:500] for index in span[:10]).split()).strip("#*_ ")
