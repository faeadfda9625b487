"""The Markdown of Internet-Drafts, kramdown-rfc's and mmark's, as plain lines."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, tee, zip_longest

from urnkit.registration.template.heading_vocabulary import look_up
from urnkit.registration.template.text import indent_of, plain_lines

from .html_tags import unescape
from .line_writer import LineWriter, as_label
from .markdown import LINK, link_text
from .source import Allowance, Line, SourceText

_DRAFT = re.compile(r"^(?:--- (?:abstract|middle|back)|\{(?:main|back)matter\}|%%%) *$", re.M)
_DEFINED_TERM = re.compile(r"^ {0,8}(\S[^\n]{2,90})\n\n? {0,8}:(?:[ \t]|$)", re.M)
_PART = re.compile(r"--- (abstract|middle|back|note_.*)|\{(?:front|main|back)matter\}")
_TITLE = re.compile(r"title *[:=] *(.*)", re.I)
_FENCE = re.compile(r"\s*+(?::\s++)?(`{3,}+|~{3,}+)[^`]*$")
_DEFINITION = re.compile(r"( *+):(?:[ \t]++|$|(?=<br|<vspace))")
_ATTRIBUTES = re.compile(r"\{:(?!:)[^{}]*+\}|(?<![^\s])\{(?:#[\w:.-]++|[\w-]++=\")[^{}]*+\}")
_DIRECTIVE = re.compile(r"\s*+(?:\{::[^{}]*+\}|\{:/\w*+\}|\{\.[\w-][^{}]*+\}|\^|\*\[[^\]]++\]:.*)")
_INCLUDE = re.compile(r"\s*+(?:\{::include\S*+\s++([^{}]++)\}|<?\{\{([\w./-]+\.[a-z]{2,4})\}\}.*)")
_LONGEST_FRONT_MATTER = 5000  # lines; it holds the bibliography
_COMMENTS = {"{::comment}": "{:/", "<!--": "-->"}
_INLINE = re.compile(
    r"""(?P<code>`[^`]++`)
    | \\(?P<escaped>[\\`*_{}\[\]()<>\#+.!|"'-])
    | (?<![:\w])\{\{[!?<]{0,2}-?&?(?P<cited>[^{}]{1,120}+)\}\}
    | \[-?@[!?-]?(?P<mmark>[^\[\]]{1,120}+)\]
    | \(\#(?<!\]\(\#)(?P<anchor>[\w-]++)\)
    | (?P<break><br\ ?/?>|<vspace[^<>]*+>|\\\\?$)
    | <!--(?>(?!-->|<!--).)*+-->
    | """
    + LINK,
    re.X,
)


def is_kramdown(text: str) -> bool:
    """Whether a text is a draft's source, or sets the template as a definition list."""
    terms = (term[1].strip("*_: ") for term in _DEFINED_TERM.finditer(text))
    return bool(_DRAFT.search(text)) or any(map(look_up, terms))


def kramdown_source(text: str, allowance: Allowance) -> SourceText:
    out = LineWriter(allowance)
    out.source.is_draft = bool(_DRAFT.search(text))
    front = list(islice(plain_lines(text), _LONGEST_FRONT_MATTER))
    del front[_end_of_front_matter(front) :]
    out.source.title = _title(front)
    body = islice(enumerate(plain_lines(text), 1), len(front), None)
    for line in _with_definitions(_without_markup(body, out.source)):
        out.place = line.number
        out.line(line.text)
    return out.finish()


def _end_of_front_matter(lines: list[str]) -> int:
    first = next((index for index, line in enumerate(lines) if line), 0)
    if lines[first] not in ("---", "%%%"):
        return 0
    later = range(first + 1, len(lines))
    part = next((index for index in later if _PART.fullmatch(lines[index])), 0)
    closing = next((index + 1 for index in later if lines[index] in (lines[first], "...")), 0)
    return min(filter(None, (part, closing)), default=0)


def _title(front: list[str]) -> str:
    for index, line in enumerate(front):
        if title := _TITLE.match(line):
            words = [title[1].lstrip(">|-")]
            for following in front[index + 1 : index + 4]:
                if not following.startswith(" ") or "=" in following:
                    break
                words.append(following)
            return " ".join(words).strip(" \"'")
    return ""


def _without_markup(
    lines: Iterable[tuple[int, str]], source: SourceText
) -> Iterator[tuple[Line, bool]]:
    """Yield the lines that have something to show, and whether each is code."""
    fence = comment_end = ""
    for number, line in lines:
        bare = line.strip()
        if comment_end:
            comment_end = "" if comment_end in line else comment_end
        elif include := _INCLUDE.fullmatch(line):
            source.not_included(include[1] or include[2], number)
        elif fence:
            fence = "" if bare.startswith(fence) and not bare.strip(fence[0]) else fence
            yield Line(number, f"    {line}" if fence and line else ""), True
        elif opening := _FENCE.match(line):
            fence = opening[1]
            if bare.startswith(":"):
                yield Line(number, line[: line.index(":") + 1]), False
            yield Line(number, ""), True
        elif part := _PART.fullmatch(line):
            title = (part[1] or "").removeprefix("note_").replace("_", " ")
            is_section = title not in ("", "middle", "back")
            yield Line(number, f"# {title[0].upper()}{title[1:]}" if is_section else ""), False
        elif comment_end := _opened_comment(bare):
            continue
        elif not _DIRECTIVE.fullmatch(line):
            text = _ATTRIBUTES.sub("", line).rstrip()
            if text or not line:
                yield Line(number, text.removeprefix(".") if text[:2] == ".#" else text), False


def _opened_comment(line: str) -> str:
    """Return what will end the comment that a line opens and leaves open, if it does."""
    for opening, closing in _COMMENTS.items():
        if line.startswith(opening) and closing not in line:
            return closing
    return ""


def _with_definitions(body: Iterator[tuple[Line, bool]]) -> Iterator[Line]:
    """Give each term its colon, and indent its definition in place of the mark."""
    column = 0  # where the text of a definition's open paragraph starts
    ahead = (islice(copy, skip, None) for skip, copy in enumerate(tee(body, 3)))
    for ((number, text), is_code), *following in zip_longest(
        *ahead, fillvalue=(Line(0, ""), False)
    ):
        if is_code or not text:
            column = 0
            yield Line(number, text)
            continue
        is_definition = False
        while (mark := _DEFINITION.match(text)) and mark.end() < 80:
            column, is_definition = max(mark.end(), len(mark[1]) + 2), True
            text = " " * column + text[mark.end() :]
        next_definition = _definition_in(following)
        is_term = next_definition is not None and next_definition >= indent_of(text)
        # A definition may run on at the margin, and have a second one after it.
        runs_on = column and not is_definition and not (text.endswith(":") or look_up(text.strip()))
        if is_term and _plain(text).strip() and not (runs_on or text.lstrip().startswith("#")):
            if not is_definition:
                column = 0
                yield Line(number, "")
            text = as_label(_plain(text).rstrip())
        else:
            column = 0 if text.startswith("#") else column
            text = _plain(" " * max(column - indent_of(text), 0) + text)
        margin = " " * indent_of(text)
        yield from (
            Line(number, margin + each.strip()) for each in text.split("\n") if each.strip()
        )


def _definition_in(following: list[tuple[Line, bool]]) -> int | None:
    """Return the indent of the mark, if a definition is the first thing in these lines."""
    for line, is_code in following:
        if line.text:
            mark = None if is_code else _DEFINITION.match(line.text)
            return len(mark[1]) if mark else None
    return None


def _plain(text: str) -> str:
    return unescape(_INLINE.sub(_inline_text, text))


def _inline_text(match: re.Match[str]) -> str:
    if match["address"]:
        return link_text(match)
    if cited := match["cited"] or match["mmark"] or match["anchor"]:
        section, of, name = re.sub(r"@[!?-]?", "", cited).rpartition(" of ")
        return f"{section}{of}[{name.lstrip('!?-')}]"
    return match["code"] or match["escaped"] or ("\n" if match["break"] else "")
