"""Turn Markdown into HTML that has no images, no HTML of the writer's own, and only safe links.

There are two parsers. One is for comments, which are set within a page. The other is for documents,
such as the privacy notice, which have headings and tables too.
"""

from collections.abc import Sequence
from typing import Any

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from namespaces.caching.computed_once import computed_once

from .text_to_html import linkify

SAFE_SCHEMES = ("http://", "https://", "mailto:")
DEEPEST_NESTING = 12
MOST_GROWTH = 6  # Escaping alone can make a text this many times as long.
_LONGEST_URN = 200


class _CommentParser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(SAFE_SCHEMES)


class _DocumentParser(_CommentParser):
    def validateLink(self, url: str) -> bool:
        is_on_this_site = url.startswith("/") and not url.startswith("//")
        return is_on_this_site or url.startswith("tel:") or super().validateLink(url)


@computed_once
def markdown_to_html(text: str) -> SafeString:
    """Return a comment as HTML."""
    return _rendered(_comments, _comments.parse(text), text)


@computed_once
def document_to_html(text: str) -> SafeString:
    """Return a document as HTML. Its largest headings come just below the page's own."""
    tokens = _documents.parse(text)
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    sizes = sorted({heading.tag for heading in headings})
    for heading in headings:
        heading.tag = f"h{min(2 + sizes.index(heading.tag), 6)}"
    for token in tokens:
        token.attrs.pop("style", None)  # A column's alignment, which the security policy forbids.
    return _rendered(_documents, tokens, text)


def _rendered(parser: MarkdownIt, tokens: list[Token], text: str) -> SafeString:
    """Return the HTML. A text that nests or swells beyond reason is shown as it was typed."""
    if all(
        token.level < DEEPEST_NESTING for token in tokens
    ):  # The parser drops what lies too deep.
        html: str = parser.renderer.render(tokens, parser.options, {})
        if html and len(html) <= MOST_GROWTH * len(text) + 2_000:
            return mark_safe(html)
    return format_html('<pre tabindex="0">{}</pre>', text)


def _literal_star(state: StateInline, silent: bool) -> bool:
    """Keep ABNF's repetition, as in 1*DIGIT, and a URN's wildcard from marking emphasis."""
    source = state.src
    at = state.pos
    before = source[at - 1 : at]
    after = source[at + 1 : at + 2]
    if source[at] != "*" or not before.strip() or "*" in (before, after):
        return False
    word = source[max(at - _LONGEST_URN, 0) : at].split()[-1].lower()
    repeats = before.isdigit() and (after.isalnum() or after in tuple('("[%<'))
    if not (repeats or word.lstrip("(<“\"'").startswith("urn:")):
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _render_text(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    content = tokens[at].content
    return escape(content) if env.get("in_link") else linkify(content)


def _render_link(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    env["in_link"] = tokens[at].nesting == 1
    if env["in_link"]:
        tokens[at].attrSet("rel", "nofollow ugc")
    return str(renderer.renderToken(tokens, at, options, env))


def _render_code(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    return format_html('<pre tabindex="0">{}</pre>', tokens[at].content.rstrip("\n"))


def _new_parser(kind: type[_CommentParser]) -> MarkdownIt:
    parser = kind("commonmark", {"html": False, "breaks": True, "xhtmlOut": False})
    # A reference could repeat one long address thousands of times.
    parser.disable(["image", "reference", "lheading"]).enable("strikethrough")
    parser.inline.ruler.before("emphasis", "literal_star", _literal_star)
    parser.add_render_rule("text", _render_text)
    parser.add_render_rule("link_open", _render_link)
    parser.add_render_rule("link_close", _render_link)
    parser.add_render_rule("fence", _render_code)
    parser.add_render_rule("code_block", _render_code)
    return parser


_comments = _new_parser(_CommentParser)
# A comment's headings must not enter the outline of the page.
_comments.add_render_rule("heading_open", lambda *_: '<p class="label">')
_comments.add_render_rule("heading_close", lambda *_: "</p>")

_documents = _new_parser(_DocumentParser).enable(["table", "lheading"])
_documents.add_render_rule("table_open", lambda *_: '<div class="wide" tabindex="0"><table>')
_documents.add_render_rule("table_close", lambda *_: "</table></div>")
