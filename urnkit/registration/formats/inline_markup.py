"""Remove the markup that people put around a heading's label or a short value.

A Markdown file may write a heading as "<b>Purpose:</b>", "`Purpose`" or "<h2>Purpose</h2>". The
`reading` package calls these functions so that it can recognise the label "Purpose" in each.
"""

import re

from urnkit.registration.template.heading_vocabulary import is_exact_label, look_up

from .source import SourceLine

_COMMENT = re.compile(r"<!--(?:(?!<!--).){0,2000}?-->", re.S)
_ANCHOR = re.compile(r" ?<a (?:name|id)=[^<>]{1,80}> ?(?:</a>)?")
_HTML_HEADING = re.compile(r" *<h([1-6])(?: [^<>]{0,80})?>(.{1,90})</h\1>$")
_WIKI_HEADING = re.compile(r"(={1,6}) (\w[^=]{1,90})=*$")  # "== Purpose =="
# "<b>Purpose:</b>", "`Purpose`", "[Purpose]", "--- Purpose ---", or a label after an emoji. The
# three lines match the opening markup, the label and the closing markup.
_WRAPPED_LABEL = re.compile(
    r"(?:<(?:b|strong|u|em|dt)>|[`\[]|[-=]{3,6}\ |[\u2600-\u27bf\U0001f300-\U0001faff]\ufe0f?\ )"
    r"(?P<label>[A-Z][\w &]{2,60}\w)(?P<colon>:?)"
    r"(?:</(?:b|strong|u|em|dt)>|`|\](?![(\[])|\ [-=]{3,6}$|$)"
)
_BREAK = re.compile(r"<br ?/?>")
# Markup for space between a label and its value, as in "Purpose:&nbsp;" or "**Purpose**<br>".
_LEADING_GAP = re.compile(r"(?<=[:*])(?:&nbsp;|<br ?/?>|\\$)+")
# A tag for emphasis, kramdown's "{: .class}", or the backslash of an escape.
_DECORATION = re.compile(r"</?(?:b|strong|u|i|em|code|tt|p|dd)>|\{:[^{}\n]{1,80}\}|\\(?=\W|_|$)")


def as_markdown(line: str) -> str:
    """Return a line with an HTML or wiki heading rewritten as Markdown's "## Title"."""
    if "<a " in line:
        line = _ANCHOR.sub(" ", line).rstrip()
    if html := _HTML_HEADING.match(line):
        return f"{'#' * int(html[1])} {html[2]}"
    if wiki := _WIKI_HEADING.match(line):
        return f"{'#' * len(wiki[1])} {wiki[2].rstrip()}"
    return line


def unwrapped(text: str) -> tuple[str, bool]:
    """Return a text without the markup around its first label, and whether there was any.

    For example, "<b>Purpose:</b> Maps" gives ("Purpose: Maps", True). The label must be a field's
    standard one, because code and links in ordinary prose use the same markup.
    """
    match = _WRAPPED_LABEL.match(text)
    had_markup = False
    if match and is_exact_label(match["label"]):
        had_markup = True
        text = match["label"] + match["colon"] + text[match.end() :]
    # Also change markup such as "&nbsp;" after a label into a plain space. `look_up` recognises a
    # label in any known wording.
    gap = _LEADING_GAP.search(text[:80])
    if gap and look_up(text[: gap.start()].strip(":*")):
        text = f"{text[: gap.start()]} {text[gap.end() :]}".rstrip()
    return text, had_markup


def cell_text(text: str) -> str:
    """Return the text of a Markdown table's cell, in which <br> stands for a line break."""
    return _BREAK.sub("\n", text)


def plain_value(text: str) -> tuple[str, bool]:
    """Remove the tags, escapes and HTML comments from the text of a NID, a version or a date.

    Return the plain text, and whether there was a comment. The caller keeps a comment elsewhere.
    """
    without_comments = _COMMENT.sub("", text)
    plain = _DECORATION.sub("", cell_text(without_comments)).replace("&nbsp;", " ")
    return plain.strip(), without_comments != text


def commented_lines(lines: list[SourceLine]) -> set[int]:
    """Return the indexes of the lines inside HTML comments.

    A blank form often has its instructions in comments, and those must not be read as headings.
    """
    inside: set[int] = set()
    opening = None
    for index, (_, text) in enumerate(lines):
        if opening is None and text.lstrip().startswith("<!--"):
            opening = index
        if opening is not None and "-->" in text:
            inside.update(range(opening, index + 1))
            opening = None
    return inside
