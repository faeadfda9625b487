"""Find the grammar that a template's Syntax field refers to, elsewhere in the same document.

A draft often says only "Syntax: see Section 3", and has its ABNF there. The document may also hold
other grammars, so rules are taken only if they clearly describe this namespace's URNs.

In this file, a "rule" is one rule of ABNF. Its `key` is its name in lower case, and its `line`
counts from 1. `sentences` is the text of the Syntax field, joined into a single line. A "section"
is a Heading such as "3.1. Syntax", whose `start` is the index of its line. A "span" is the range of
the indexes of a section's lines.
"""

import re
from functools import cached_property
from textwrap import indent

from urnkit.grammar import Rules
from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.parse_rules import known_rules
from urnkit.grammar.abnf.rule_texts import RuleText, joined, rule_texts
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration.template.text import one_line
from urnkit.urn import limits

from .headings.heading import APPENDIX_OFFSET, Heading
from .headings.section_outline import closes

_NUMBER = r"\d{1,2}(?:\.\d{1,2}){0,5}|[A-Z](?:\.\d{1,2}){0,5}"
# "Section 3.1", "Appendix A" or "§ 4"
_SECTION = re.compile(rf"(?:\b(?i:section|appendix|annex|clause) |§ ?)({_NUMBER})\b(?!\.?\d)")
# These two show that a cited section is in another document. The first matches the text after the
# citation, as in "Section 2 of RFC 8141". The second matches before it, as in "ISO 3166, Clause 2".
_OF_ANOTHER = re.compile(r",? (?:of|in) (?!this\b|the present\b)", re.I)
_AFTER_ANOTHER = re.compile(r"(?:\]|\b[A-Z]{2,} ?\d[\d:-]*),? \(?$")
_MENTIONS_A_GRAMMAR = re.compile(
    r"\b(?:A?BNF|grammar|production|rule|syntax|defined|specified)", re.I
)
# A pointer into the same document: "below", "figure 2", or a link such as "[syntax]".
_POINTS_WITHIN = re.compile(
    r"\b(?:this (?:document|specification|memo|draft)|above|below|figure \d)\b"
    r"|\[[a-z][\w-]*\]|\]\(#|\{\{[a-z]|<<\w"
)
# A section's title that mentions URNs ("URN Structure"), or is generic ("Formal Syntax").
_TITLE_FOR_URNS = re.compile(
    r"\b(?:URNs?|NSS|names|namespace|identifiers?)\b"
    r"|^(?:(?:the|formal|collected|A?BNF|grammar|syntax|structure|format|definitions?) ?)+$",
    re.I,
)
_WORD = re.compile(r"[\w-]+")
_MOST_SECTIONS = 10
_LONGEST_SYNTAX = 5_000  # characters of Syntax that are searched for a reference


class SurroundingText:
    """The text of a document outside its templates. The templates' own lines are blank here."""

    def __init__(self, lines: list[str], headings: list[Heading]) -> None:
        self.lines = lines
        # The headings of the document's sections, except those inside a template.
        self.sections = [heading for heading in headings if heading.level and lines[heading.start]]

    @cached_property
    def abnf_rules(self) -> list[RuleText]:
        return rule_texts(find_abnf_lines("\n".join(self.lines)))

    def grammar_cited_by(self, syntax: str, nid: str) -> tuple[str, str]:
        """Return the ABNF that a Syntax field refers to, and the text of the section around it.

        `syntax` is the field's text. Both results are "" if it refers to no grammar here.
        """
        if not (syntax and self.abnf_rules):
            return "", ""
        rules_in_syntax = rule_texts(find_abnf_lines(syntax))
        sentences = one_line(syntax[:_LONGEST_SYNTAX])
        spans = self._cited_spans(sentences)
        if not (spans or _POINTS_WITHIN.search(sentences) or self._rules_named_in(sentences)):
            return "", ""
        if rules_in_syntax:  # Syntax has the main rules, and may lack some that they use.
            found = self._dependencies(rules_in_syntax)
        else:
            found = self._grammar_of_urns(sentences, spans, nid)
        if not found or len(joined(found)) > limits.GRAMMAR_LENGTH:
            return "", ""
        # Drop unindented comments. Each is about the next rule in the document, and that rule may
        # not be among those found.
        lines = [line for line in joined(found).split("\n") if not line.startswith(";")]
        return indent("\n".join(lines), "   "), self._text_around(found[0])

    def sections_cited_by(self, syntax: str) -> list[range]:
        """Return the span of each section that a Syntax field cites."""
        return self._cited_spans(one_line(syntax[:_LONGEST_SYNTAX]))

    def _cited_spans(self, sentences: str) -> list[range]:
        """Return the span of each section that the text cites, by its number or its title."""
        numbers = {
            _section_number(match[1])
            for match in _SECTION.finditer(sentences)
            if not _OF_ANOTHER.match(sentences, match.end())
            and not _AFTER_ANOTHER.search(sentences[max(match.start() - 20, 0) : match.start()])
        }
        # Anything in quotes or square brackets may be a section's title.
        quoted = re.findall(r"[\"“\[]([^\"“”\[\]]+)[\"”\]]", sentences)
        titles = {title.lower() for title in quoted}
        lower = sentences.lower()

        def is_cited(section: Heading) -> bool:
            title = section.label.lower()
            is_titled = title in titles or f"the {title} section" in lower
            return is_titled or section.number in numbers

        cited = [section for section in self.sections if is_cited(section)]
        return [self._span(section) for section in cited[:_MOST_SECTIONS]]

    def _span(self, section: Heading) -> range:
        """Return the indexes of a section's lines, including those of its subsections."""
        later = (heading for heading in self.sections if heading.start > section.start)
        end = next(
            (heading.start for heading in later if closes(heading, section)), len(self.lines)
        )
        return range(section.start, end)

    def _rules_named_in(self, sentences: str) -> list[RuleText]:
        """Return the rules that the text mentions by name.

        A rule's name may also be an ordinary word, such as "year". It then counts only in quotes,
        or next to a word such as "rule". A name with a hyphen always counts.
        """
        if not _MENTIONS_A_GRAMMAR.search(sentences):
            return []
        lower = sentences.lower()
        mentioned = set(_WORD.findall(lower)) - known_rules().keys()  # not DIGIT and the like

        def is_named(key: str) -> bool:
            name = re.escape(key)
            marked = rf"[`\"“<]{name}[`\"”>]|\b{name} (?:abnf|rule|production)|\brule {name}\b"
            return "-" in key or re.search(marked, lower) is not None

        return [rule for rule in self.abnf_rules if rule.key in mentioned and is_named(rule.key)]

    def _dependencies(self, start_rules: list[RuleText]) -> list[RuleText]:
        """Return the other rules that these use, directly or not, in the document's order."""
        by_key: dict[str, list[RuleText]] = {}
        for rule in self.abnf_rules:
            by_key.setdefault(rule.key, []).append(rule)
        for rule in start_rules:
            by_key.pop(rule.key, None)
        reached = list(start_rules)
        for rule in reached:  # The list grows as the loop runs, until no new rule is used.
            for key in rule.uses:
                reached += by_key.pop(key, [])
        return sorted(reached[len(start_rules) :], key=lambda rule: rule.line)

    def _grammar_of_urns(self, sentences: str, spans: list[range], nid: str) -> list[RuleText]:
        """Return the rules that Syntax refers to, or [] if they do not describe the URN or NSS.

        Four sets of starting rules are tried in turn, each with the rules that it depends on:

        1. The rules that Syntax mentions by name and that are plainly for the URN or the NSS.
        2. All the rules that Syntax mentions by name.
        3. The rules that are plainly for the URN or the NSS. They must be in the cited sections,
           if those sections have any rules.
        4. All the rules in the cited sections.
        """
        in_sections = [
            rule for rule in self.abnf_rules if any(rule.line - 1 in span for span in spans)
        ]
        named = self._rules_named_in(sentences)
        for_urns = [rule for rule in in_sections or self.abnf_rules if _is_rule_for_urns(rule, nid)]
        named_for_urns = [rule for rule in named if _is_rule_for_urns(rule, nid)]
        for start_rules in (named_for_urns, named, for_urns, in_sections):
            found = [*start_rules, *self._dependencies(start_rules)]
            if found and self._describes_urns(found, sentences, nid):
                return found
        return []

    def _describes_urns(self, rules: list[RuleText], sentences: str, nid: str) -> bool:
        """Whether these rules are the grammar of this namespace's URNs or of their NSS."""
        matcher = Matcher(Rules(joined(rules)), nid.lower())  # This compiles the grammar.
        if any(finding.code == "abnf-wrong-nid" for finding in matcher.findings):
            return False
        # The grammar compiles, and its start rule begins with "urn:" or is named as the NSS.
        if matcher.language and matcher.language.says_what_it_describes:
            return True
        if any(_is_rule_for_urns(rule, nid) for rule in rules):
            return True
        if "urn:" in sentences.lower():
            return False  # Syntax shows the whole URN itself, so these rules cover only its parts.
        # The rules could describe anything, such as a protocol's header, so go by their section.
        section = self._section_of(rules[0])
        return section is not None and _TITLE_FOR_URNS.search(section.label) is not None

    def _section_of(self, rule: RuleText) -> Heading | None:
        above = [section for section in self.sections if section.start < rule.line]
        return above[-1] if above else None

    def _text_around(self, rule: RuleText) -> str:
        section = self._section_of(rule)
        span = self._span(section) if section else range(len(self.lines))
        return "\n".join(self.lines[span.start : span.stop])[: limits.FIELD_LENGTH]


def _section_number(text: str) -> tuple[int, ...]:
    """Return a section's number as a tuple, like `Heading.number`: "3.1" gives (3, 1).

    An appendix's letter becomes a number above that of any ordinary section.
    """
    first, *rest = text.split(".")
    start = int(first) if first.isdecimal() else APPENDIX_OFFSET + ord(first)
    return start, *map(int, rest)


def _is_rule_for_urns(rule: RuleText, nid: str) -> bool:
    """Return whether a rule starts with "urn:sheets:", or is called "nss" or "sheets-nss".

    Here "sheets" stands for `nid`.
    """
    literals = "".join(re.findall(r'"([^"]*)"', rule.text)).lower()
    return literals.startswith(f"urn:{nid.lower()}:") or rule.key in ("nss", f"{nid}-nss")
