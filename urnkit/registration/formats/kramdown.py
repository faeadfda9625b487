"""Convert the Markdown dialects of Internet-Drafts, kramdown-rfc and mmark, to plain lines.

They add front matter, citations such as "{{RFC8141}}", and definition lists. Templates are often
written as such a list:

  Purpose
  : Names maps.

Here "Purpose" is the term, and the line after it is the definition. They become the label
"Purpose:" with its text indented below it.

After the front matter, the lines go through two passes. `_without_block_markup` handles code
blocks, comments and directives. `_with_definitions` then rewrites the definition lists, and removes
the markup within each line.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, tee, zip_longest
from typing import NamedTuple

from urnkit.registration.template.heading_vocabulary import look_up
from urnkit.registration.template.text import indent_of, plain_lines

from .html_tags import unescape
from .line_writer import LineWriter, as_label
from .markdown import LINK, link_text
from .source import Allowance, SourceLine, SourceText

# A line that only an Internet-Draft has, such as "--- middle" or "{mainmatter}".
_SIGN_OF_A_DRAFT = re.compile(
    r"^(?:--- (?:abstract|middle|back)|\{(?:main|back)matter\}|%%%) *$", re.M
)
# A term, with the ":" of its definition at the start of the next line.
_TERM_AND_COLON = re.compile(r"^ {0,8}(\S[^\n]{2,90})\n\n? {0,8}:(?:[ \t]|$)", re.M)
# The start of a part of a draft, such as "--- abstract". The group is its name in kramdown-rfc.
_PART_START = re.compile(r"--- (abstract|middle|back|note_.*)|\{(?:front|main|back)matter\}")
_TITLE = re.compile(r"title *[:=] *(.*)", re.I)
# The ``` or ~~~ that opens a code block, perhaps after a definition's ":".
_FENCE = re.compile(r"\s*+(?::\s++)?(`{3,}+|~{3,}+)[^`]*$")
# The ":" that starts a definition. The group is its indent.
_DEFINITION_COLON = re.compile(r"( *+):(?:[ \t]++|$|(?=<br|<vspace))")
# "{: .class}", "{#anchor}" or `{title="A figure"}`
_ATTRIBUTES = re.compile(r"\{:(?!:)[^{}]*+\}|(?<![^\s])\{(?:#[\w:.-]++|[\w-]++=\")[^{}]*+\}")
# A line for the formatter alone, such as "{::boilerplate bcp14}" or "*[URN]: an abbreviation".
_DIRECTIVE = re.compile(r"\s*+(?:\{::[^{}]*+\}|\{:/\w*+\}|\{\.[\w-][^{}]*+\}|\^|\*\[[^\]]++\]:.*)")
# "{::include names.abnf}", or mmark's "<{{names.abnf}}"
_INCLUDE = re.compile(r"\s*+(?:\{::include\S*+\s++([^{}]++)\}|<?\{\{([\w./-]+\.[a-z]{2,4})\}\}.*)")
_LONGEST_FRONT_MATTER = 5000  # lines. It can be long, because it holds the bibliography.
_COMMENTS = {"{::comment}": "{:/", "<!--": "-->"}  # what opens a comment, and what closes it
# The markup within a line, one kind on each line of the pattern: code, an escape, "{{RFC8141}}",
# "[@RFC8141]", "(#anchor)", a line break, a comment and a link.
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


class _BodyLine(NamedTuple):
    """A line between the two passes."""

    number: int  # in the file
    text: str
    is_code: bool = False


def is_kramdown(text: str) -> bool:
    """Return whether a text is an Internet-Draft's source, or defines a term such as "Purpose"."""
    terms = (term[1].strip("*_: ") for term in _TERM_AND_COLON.finditer(text))
    # `look_up` tests whether a term is one of a template's headings.
    return bool(_SIGN_OF_A_DRAFT.search(text)) or any(map(look_up, terms))


def kramdown_source(text: str, allowance: Allowance) -> SourceText:
    """Convert the text. Of its front matter, only the title is kept."""
    out = LineWriter(allowance)
    out.source.is_draft = bool(_SIGN_OF_A_DRAFT.search(text))
    front = list(islice(plain_lines(text), _LONGEST_FRONT_MATTER))
    del front[_end_of_front_matter(front) :]
    out.source.title = _title(front)
    body = islice(enumerate(plain_lines(text), 1), len(front), None)
    for line in _with_definitions(_without_block_markup(body, out.source)):
        out.place = line.number  # so that warnings can cite the line of the original file
        out.line(line.text)
    return out.finish()


def _end_of_front_matter(lines: list[str]) -> int:
    """Return how many lines the front matter takes, or 0 if there is none."""
    first = next((index for index, line in enumerate(lines) if line), 0)
    opening = lines[first]
    if opening not in ("---", "%%%"):
        return 0
    for index in range(first + 1, len(lines)):
        if _PART_START.fullmatch(lines[index]):
            return index
        if lines[index] in (opening, "..."):
            return index + 1
    return 0


def _title(front: list[str]) -> str:
    """Return the title in the front matter, which may run on for three indented lines."""
    for index, line in enumerate(front):
        if title := _TITLE.match(line):
            words = [title[1].lstrip(">|-")]  # YAML starts a value of several lines with these.
            for following in front[index + 1 : index + 4]:
                if not following.startswith(" ") or "=" in following:
                    break
                words.append(following)
            return " ".join(words).strip(" \"'")
    return ""


def _without_block_markup(
    lines: Iterable[tuple[int, str]], source: SourceText
) -> Iterator[_BodyLine]:
    """Yield the lines that a reader would see, and mark those that are code.

    Code is indented, and the fences around it become blank lines. Comments, directives and
    attributes are dropped. Included files are not fetched, but are noted in `source`, so that the
    author can be warned.
    """
    fence = ""  # the backticks or tildes that opened the current code block
    comment_end = ""  # what will close the current comment
    for number, line in lines:
        bare = line.strip()
        if comment_end:
            if comment_end in line:
                comment_end = ""
        elif include := _INCLUDE.fullmatch(line):
            source.not_included(include[1] or include[2], number)
        elif fence:
            is_closing_fence = bare.startswith(fence) and not bare.strip(fence[0])
            if is_closing_fence:
                fence = ""
                yield _BodyLine(number, "", is_code=True)
            else:
                yield _BodyLine(number, f"    {line}" if line else "", is_code=True)
        elif opening := _FENCE.match(line):
            fence = opening[1]
            if bare.startswith(":"):  # A definition starts with the code, so keep its colon.
                yield _BodyLine(number, line[: line.index(":") + 1])
            yield _BodyLine(number, "", is_code=True)
        elif part := _PART_START.fullmatch(line):
            yield _BodyLine(number, _heading_of_part(part[1] or ""))
        elif closing_mark := _opened_comment(bare):
            comment_end = closing_mark
        elif not _DIRECTIVE.fullmatch(line):
            text = _ATTRIBUTES.sub("", line).rstrip()
            if text.startswith(".#"):  # mmark's heading for an abstract or a note
                text = text.removeprefix(".")
            if text or not line:  # A line that held only attributes leaves no blank line behind.
                yield _BodyLine(number, text)


def _heading_of_part(name: str) -> str:
    """Return "# Abstract" for the part "abstract", or "" for a part that has no heading."""
    title = name.removeprefix("note_").replace("_", " ")
    if title in ("", "middle", "back"):
        return ""
    return f"# {title[0].upper()}{title[1:]}"


def _opened_comment(line: str) -> str:
    """If a line opens a comment and does not close it, return the closing mark, or else ""."""
    for opening, closing in _COMMENTS.items():
        if line.startswith(opening) and closing not in line:
            return closing
    return ""


def _with_definitions(body: Iterator[_BodyLine]) -> Iterator[SourceLine]:
    """Give each term a colon, and indent its definition in place of the ":" that marks it.

    The lines "Purpose" and ": Names maps." become a blank line, "Purpose:" and "  Names maps.".
    """
    column = 0  # where the text of the current definition starts, or 0 outside a definition
    for current, *following in _with_next_two(body):
        number, text, is_code = current
        if is_code or not text:
            column = 0
            yield SourceLine(number, text)
            continue
        starts_definition = False
        # Replace each leading ":" by spaces. A nested definition has several: ": : Maps" becomes
        # "    Maps", with `column` 4. A ":" that has no space after it counts as ": ".
        while (mark := _DEFINITION_COLON.match(text)) and mark.end() < 80:
            starts_definition = True
            column = max(mark.end(), len(mark[1]) + len(": "))
            text = " " * column + text[mark.end() :]
        may_continue_definition = column > 0 and not starts_definition
        if _is_term(text, following, may_continue_definition):
            if not starts_definition:  # The term is not nested, so the definition above has ended.
                column = 0
                yield SourceLine(number, "")
            text = as_label(_without_inline_markup(text).rstrip())
        else:
            if text.startswith("#"):  # A heading ends the definition.
                column = 0
            # A later line of a definition is indented at least as far as its first line.
            text = _without_inline_markup(" " * max(column - indent_of(text), 0) + text)
        margin = " " * indent_of(text)
        for piece in text.split("\n"):  # Each <br> has become a line break by now.
            if piece.strip():
                yield SourceLine(number, margin + piece.strip())


def _with_next_two(body: Iterator[_BodyLine]) -> Iterator[tuple[_BodyLine, ...]]:
    """Yield each line together with the two after it, which are blank past the end."""
    shifted = (islice(copy, skip, None) for skip, copy in enumerate(tee(body, 3)))
    return zip_longest(*shifted, fillvalue=_BodyLine(0, ""))


def _is_term(text: str, following: list[_BodyLine], may_continue_definition: bool) -> bool:
    """Return whether a line is the term of a definition that follows it."""
    definition_indent = _indent_of_next_colon(following)
    if definition_indent is None or definition_indent < indent_of(text):
        return False
    if not _without_inline_markup(text).strip() or text.lstrip().startswith("#"):
        return False
    if may_continue_definition:
        # The line may be the end of one definition, followed by a second for the same term. So it
        # counts as a new term only if it ends in a colon or is a known heading.
        return text.endswith(":") or look_up(text.strip()) is not None
    return True


def _indent_of_next_colon(following: list[_BodyLine]) -> int | None:
    """If the first line with text starts a definition, return the indent of its ":", or None."""
    for line in following:
        if line.text:
            mark = None if line.is_code else _DEFINITION_COLON.match(line.text)
            return len(mark[1]) if mark else None
    return None


def _without_inline_markup(text: str) -> str:
    return unescape(_INLINE.sub(_inline_text, text))


def _inline_text(match: re.Match[str]) -> str:
    """Return the plain text for a match of _INLINE. A comment gives ""."""
    if match["address"]:  # a link
        return link_text(match)
    if cited := match["cited"] or match["mmark"] or match["anchor"]:
        # "{{Section 2 of RFC8141}}" becomes "Section 2 of [RFC8141]".
        section, of, name = re.sub(r"@[!?-]?", "", cited).rpartition(" of ")
        return f"{section}{of}[{name.lstrip('!?-')}]"
    if match["break"]:
        return "\n"
    return match["code"] or match["escaped"] or ""
