"""Find a namespace's title: the few words that say what it is for.

The registration template has no such field. So `title_lines` looks for a title above the template,
and `document_title` looks at the title of the whole document. Both drop the *stock* words that most
titles have: "A URN Namespace for Herbarium Sheets" gives "Herbarium Sheets".
"""

import re
import textwrap
from collections.abc import Iterator
from itertools import islice

from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import SourceLine
from urnkit.registration.reading.headings.dividers import is_divider
from urnkit.urn.limits import TITLE_LENGTH

# The words before a title's subject: "A URN Namespace for the" or "Namespace Registration:".
_STOCK_OPENING = re.compile(
    r"(?:definition of )?(?:an? |the )?"
    # any words such as "Formal" or "URN"
    r"(?:(?:formal|informal|iana|urn|uniform resource names?|\(urns?\)) )*"
    # "Namespace", "Namespace Registration Request", "Registration Template" and the like
    r"(?:(?:name ?spaces?|urns?|names?|\(urns?\))"
    r"(?: (?:identifier|id|\(nid\)|registration|request|template|definition|application"
    r"|specification))*"
    r"|registration(?: template)?)"
    # "for", "of", a colon or a dash
    r"(?: (?:for|of) (?:the )?|: | [-–—] |$)",
    re.I,
)
# The first sections of an RFC. Its title comes before these.
_FRONT_SECTION = re.compile(r"Abstract$|Status of [Tt]his Memo|Copyright|1\.? +Introduction")
# These two match the words after a subject, as in "Sheets URN Namespace" or "Sheets Namespace ID".
_STOCK_ENDING = re.compile(
    r" (?:Uniform Resource Name \(URN\)|URN)(?: Namespace)?(?: Definition)?$"
)
_NID_TAIL = re.compile(r" Namespace (?:Identifier|ID)(?: \(NID\))?$")


def title_lines(lines: list[SourceLine], earliest_line: int, start: int) -> tuple[str, range]:
    """Find a title above a template. Return its subject, and the indexes of its lines.

    The template starts at the index `start`. The search goes up as far as `earliest_line`, which is
    0 for the first template. Without a title, the result is "" and an empty range.
    """
    # Try the paragraphs in the 12 lines above the template, the nearest first.
    spans = list(_paragraphs(lines, max(earliest_line, start - 12), start))[::-1]
    if earliest_line == 0:  # Also try the first paragraph, since an introduction may follow it.
        spans += islice(_paragraphs(lines, 0, min(start, 12)), 1)
    for span in spans:
        text = _joined(lines, span)
        opening = _STOCK_OPENING.match(text)
        # A title has the stock opening and at most three lines, and does not introduce a list.
        if opening is None or len(span) > 3 or text.endswith(":"):
            continue
        title = _NID_TAIL.sub("", text[opening.end() :])
        is_sentence = title.endswith(".") and title.count(" ") > 8
        if len(title) <= TITLE_LENGTH and not is_sentence:
            return title, span
    return "", range(0)


def document_title(lines: list[SourceLine], stop: int) -> str:
    """Return the subject of the document's own title, if that comes before line `stop`, or "".

    The title may be Markdown's `title:` or first heading. In an RFC, it is below the "masthead",
    which is the block of authors and dates at the top.
    """
    has_masthead = False
    is_ietf = is_ietf_document(lines)
    for span in _paragraphs(lines, 0, min(stop, 40)):
        first_line = lines[span.start].text
        if first_line.startswith("title:"):
            return subject_of(first_line.removeprefix("title:").strip(" \"'"))
        if first_line.startswith("# "):
            return subject_of(first_line[2:]) if _STOCK_OPENING.match(first_line[2:]) else ""
        if _FRONT_SECTION.match(first_line):
            break
        if "    " in first_line.strip():  # A masthead has two columns.
            has_masthead = True
        # The title follows the masthead. It is centred, and so indented. In an RFC or a draft, any
        # short paragraph is accepted, because a long title may fill its line.
        elif has_masthead and (first_line.startswith(" ") or (is_ietf and len(span) <= 4)):
            return subject_of(re.sub(r" draft-[\w-]+$", "", _joined(lines, span)))
    return ""


def subject_of(title: str) -> str:
    """Return a title without its stock words, such as "A URN Namespace for"."""
    opening = _STOCK_OPENING.match(title)
    if opening:
        title = title[opening.end() :]
    subject = _STOCK_ENDING.sub("", title[:500])
    return textwrap.shorten(subject, TITLE_LENGTH, placeholder="…")


def _paragraphs(lines: list[SourceLine], start: int, stop: int) -> Iterator[range]:
    """Yield the indexes of each run of lines that are neither blank nor dividers."""
    run_start = None
    for index in range(start, stop + 1):  # The extra turn at `stop` ends the last run.
        is_text = index < stop and lines[index].text and not is_divider(lines[index].text)
        if is_text:
            if run_start is None:
                run_start = index
        elif run_start is not None:
            yield range(run_start, index)
            run_start = None


def _joined(lines: list[SourceLine], span: range) -> str:
    """Return a paragraph's lines as one line, without the marks of a Markdown heading or bold."""
    text = " ".join(lines[index].text[:500] for index in span[:10])
    return " ".join(text.split()).strip("#*_ ")
