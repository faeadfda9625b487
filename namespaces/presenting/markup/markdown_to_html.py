"""Turn Markdown into HTML that has no images, no HTML of the writer's own, and only safe links.

There are two parsers. One is for comments, which are set within a page. The other is for documents,
such as the privacy notice, which have headings and tables too. Both are built at the end of this
module, from the custom rules that are defined before them.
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
# The HTML may be this many times as long as the text. Escaping alone can make it grow that much.
MOST_GROWTH = 6
_LONGEST_URN = 200  # how far back from a star to look for "urn:"


class _MarkdownWithSafeLinks(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(SAFE_SCHEMES)


class _MarkdownWithSiteLinks(_MarkdownWithSafeLinks):
    def validateLink(self, url: str) -> bool:
        is_on_this_site = url.startswith("/") and not url.startswith("//")
        return is_on_this_site or url.startswith("tel:") or super().validateLink(url)


@computed_once
def markdown_to_html(text: str) -> SafeString:
    """Return a comment as HTML."""
    return _rendered(_COMMENT_PARSER, _COMMENT_PARSER.parse(text), text)


@computed_once
def document_to_html(text: str) -> SafeString:
    """Return a document as HTML. Its headings are renumbered from <h2>, below the page's <h1>."""
    tokens = _DOCUMENT_PARSER.parse(text)
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    # For example, a document that uses only h1 and h4 gets h2 and h3 in their place.
    tags_in_use = sorted({heading.tag for heading in headings})
    for heading in headings:
        heading.tag = f"h{min(2 + tags_in_use.index(heading.tag), 6)}"
    for token in tokens:
        # Table cells are aligned by an inline style, which the content security policy forbids.
        token.attrs.pop("style", None)
    return _rendered(_DOCUMENT_PARSER, tokens, text)


def _rendered(parser: MarkdownIt, tokens: list[Token], text: str) -> SafeString:
    """Return the tokens as HTML, or the text as it was typed if the HTML would be unusable.

    HTML is unusable if it is empty or far longer than the text. It is also unusable if the text is
    nested very deeply, because the parser silently drops the deepest parts.
    """
    most_characters = MOST_GROWTH * len(text) + 2_000
    if all(token.level < DEEPEST_NESTING for token in tokens):
        html: str = parser.renderer.render(tokens, parser.options, {})
        if html and len(html) <= most_characters:
            return mark_safe(html)
    return format_html('<pre tabindex="0">{}</pre>', text)


def _literal_star(state: StateInline, silent: bool) -> bool:
    """Read a star as plain text, not as emphasis, in ABNF (1*DIGIT) or in a URN (urn:example:*).

    This is an inline rule of markdown-it, so it returns whether it consumed the character. With
    `silent`, the parser is only looking ahead and wants no output.
    """
    source = state.src
    at = state.pos
    if source[at] != "*":
        return False
    before = source[at - 1 : at]
    after = source[at + 1 : at + 2]
    starts_word = not before.strip()
    is_double_star = "*" in (before, after)
    if starts_word or is_double_star:
        return False
    word_so_far = source[max(at - _LONGEST_URN, 0) : at].split()[-1].lower()
    is_repetition = before.isdigit() and (after.isalnum() or after in tuple('("[%<'))
    is_in_urn = word_so_far.lstrip("(<“\"'").startswith("urn:")
    if not (is_repetition or is_in_urn):
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _render_text(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    """Render text, and turn the addresses in it into links unless it is already inside a link."""
    content = tokens[at].content
    return escape(content) if env.get("in_link") else linkify(content)


def _render_link(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    """Render a link's opening or closing tag, and tell `_render_text` whether a link is open."""
    env["in_link"] = tokens[at].nesting == 1  # 1 is the opening tag, and -1 the closing tag.
    if env["in_link"]:
        tokens[at].attrSet("rel", "nofollow ugc")
    return str(renderer.renderToken(tokens, at, options, env))


def _render_code(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    return format_html('<pre tabindex="0">{}</pre>', tokens[at].content.rstrip("\n"))


def _new_parser(parser_class: type[_MarkdownWithSafeLinks]) -> MarkdownIt:
    parser = parser_class("commonmark", {"html": False, "breaks": True, "xhtmlOut": False})
    # Links by reference are off, because they could repeat one long address thousands of times.
    # "lheading" is a heading that is underlined with dashes or equals signs.
    parser.disable(["image", "reference", "lheading"]).enable("strikethrough")
    parser.inline.ruler.before("emphasis", "literal_star", _literal_star)
    parser.add_render_rule("text", _render_text)
    parser.add_render_rule("link_open", _render_link)
    parser.add_render_rule("link_close", _render_link)
    parser.add_render_rule("fence", _render_code)
    parser.add_render_rule("code_block", _render_code)
    return parser


_COMMENT_PARSER = _new_parser(_MarkdownWithSafeLinks)
# A comment's headings become paragraphs, so that they stay out of the page's outline.
_COMMENT_PARSER.add_render_rule("heading_open", lambda *_: '<p class="label">')
_COMMENT_PARSER.add_render_rule("heading_close", lambda *_: "</p>")

_DOCUMENT_PARSER = _new_parser(_MarkdownWithSiteLinks).enable(["table", "lheading"])
_DOCUMENT_PARSER.add_render_rule("table_open", lambda *_: '<div class="wide" tabindex="0"><table>')
_DOCUMENT_PARSER.add_render_rule("table_close", lambda *_: "</table></div>")
