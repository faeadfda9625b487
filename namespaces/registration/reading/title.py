"""The few words that say what a namespace is for."""

import re
import textwrap
from collections.abc import Iterator

from namespaces.registration.formats.plain_text import Line
from namespaces.urn.limits import TITLE_LENGTH

from .heading_candidates import is_rule

_REGISTRATION = re.compile(
    r"(?:definition of )?(?:an? |the )?"
    r"(?:(?:formal|informal|iana|urn|uniform resource names?|\(urns?\)) )*"
    r"(?:(?:name ?spaces?|urns?|names?|\(urns?\))"
    r"(?: (?:identifier|id|\(nid\)|registration|request|template|definition|application))*"
    r"|registration(?: template)?)"
    r"(?: (?:for|of) (?:the )?|: | [-–—] |$)",
    re.I,
)
_TAIL = re.compile(r" (?:Uniform Resource Name \(URN\)|URN)(?: Namespace)?(?: Definition)?$")


def title_lines(lines: list[Line], floor: int, start: int) -> tuple[str, range]:
    """The title "Namespace Registration for …" above a template, and the lines that it takes."""
    for span in reversed(list(_paragraphs(lines, max(floor, start - 12), start))):
        text = _joined(lines, span)
        if (lead := _REGISTRATION.match(text)) and len(span) <= 3 and not text.endswith(":"):
            title = text[lead.end() :]
            if len(title) <= TITLE_LENGTH and not (title.endswith(".") and title.count(" ") > 8):
                return title, span
    return "", range(0)


def document_title(lines: list[Line], stop: int) -> str:
    """Return the title under an RFC's masthead, or Markdown's `title:` or first heading."""
    has_masthead = False
    for span in _paragraphs(lines, 0, min(stop, 40)):
        first = lines[span.start].text
        if first.startswith("title:"):
            return _subject(first.removeprefix("title:").strip(" \"'"))
        if first.startswith("# "):
            return _subject(first[2:]) if _REGISTRATION.match(first[2:]) else ""
        if "    " in first.strip():
            has_masthead = True
        elif has_masthead and first.startswith(" "):
            return _subject(re.sub(r" draft-[\w-]+$", "", _joined(lines, span)))
        elif first == "Abstract":
            break
    return ""


def _subject(title: str) -> str:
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
    return " ".join(" ".join(lines[index].text for index in span).split()).strip("#*_ ")
