"""Read ABNF text into a Grammar, which maps each rule's lower-case name to its Rule.

First the lines are grouped into Definitions, each of which holds the tokens of one rule. Then each
definition is parsed, and added to the grammar.

A *slip* is a mistake whose meaning is plain, such as "|" for "/" or a missing indent. It gets a
warning, and the grammar is still usable. Any other mistake makes the grammar unusable.
"""

from functools import cache

from urnkit.files.package_data import text_beside
from urnkit.urn import Finding
from urnkit.urn.limits import GRAMMAR_LENGTH

from .definitions import Definition, defined_names, indent, start_definition
from .findings import error, warning
from .parse_elements import ABNFSyntaxError, ElementParser
from .tokens import (
    FENCE,
    Lexeme,
    split_lines,
    tokenize,
    with_whole_heads,
    without_comment,
)
from .tree import Alternation, Grammar, Prose, Reference, Rule

_SECTION = "RFC 5234 §4"
_NO_RULE = "This is not ABNF, in which a rule starts with its name and “=”, and a comment with “;”."


def read_abnf(text: str) -> tuple[Grammar | None, list[Finding]]:
    """Return the grammar and its findings. If the grammar is None, the findings say why."""
    if len(text) > GRAMMAR_LENGTH:
        message = f"A grammar has at most {GRAMMAR_LENGTH:,} characters; this has {len(text):,}."
        return None, [error("abnf-too-long", message)]
    reader = _GrammarReader(text, known_rules())
    usable = all(finding.code == "abnf-slip" for finding in reader.findings)
    if not usable:
        return None, reader.findings
    return reader.grammar, reader.findings


@cache
def known_rules() -> Grammar:
    """The rules that every grammar may use without defining them."""
    text = text_beside(__file__, "known.abnf")
    return _GrammarReader(text, {}).grammar


class _GrammarReader:
    """Reads the text in its constructor, and leaves the result in `grammar` and `findings`."""

    def __init__(self, text: str, known: Grammar) -> None:
        self.grammar: Grammar = {}
        self.findings: list[Finding] = []
        self._reported_slips: set[str] = set()
        self._known = known
        lines = with_whole_heads(split_lines(text.removeprefix("\ufeff")))
        self._names = defined_names(lines) | set(known)
        definitions = self._group_lines(lines)
        in_bnf = [definition for definition in definitions if ":" in definition.operator]
        if in_bnf:
            first = in_bnf[0]
            message = (
                f"“{first.operator}” is not ABNF, so this grammar is not machine-checkable and is "
                "not enforced. Rewrite it in the notation of RFC 5234, with “=”."
            )
            self.findings = [warning("abnf-not-checkable", message, line=first.line)]
            return
        # Take the "=/" lines last, since one may be written above the "=" that it adds to.
        for definition in sorted(definitions, key=lambda each: each.operator == "=/"):
            try:
                self._parse_and_add(definition)
            except ABNFSyntaxError as fault:
                self._report_error(fault.cause, fault.line)
        if not definitions and not self.findings:
            self._report_error("There is no rule here. Write one like: NSS = 1*DIGIT", 1)
        self.findings.sort(key=lambda finding: finding.line or 0)

    def _group_lines(self, lines: list[str]) -> list[Definition]:
        definitions: list[Definition] = []
        for number, text in enumerate(lines, 1):
            if started := start_definition(text, number):
                definitions.append(started)
                continue
            if FENCE.match(text):
                self._report_slip("A code fence is Markdown, not ABNF. Remove it.", number)
                continue
            tokens = tokenize(text, number)
            if not tokens:
                continue
            if definitions:
                self._continue_rule(definitions[-1], text, tokens)
            elif without_comment(tokens) and not self.findings:
                # Text stands above the first rule. One finding is enough for all such lines.
                self._report_error(_NO_RULE, number)
        return definitions

    def _continue_rule(self, definition: Definition, text: str, tokens: list[Lexeme]) -> None:
        """Add a line that starts no rule to the rule above it."""
        line = tokens[0].line
        if definition.wraps_comment(text, tokens, self._names):
            self._report_slip(
                "This line was read as the rest of a comment. Start it with “;”.", line
            )
            return
        if without_comment(tokens) and indent(text) <= definition.indent:
            self._report_slip("This line was read as the rest of the rule above. Indent it.", line)
        definition.add(tokens)

    def _parse_and_add(self, definition: Definition) -> None:
        name, line = definition.name, definition.line
        if not name[0].isalpha() or " " in name:
            cause = f"“{name[:40]}” cannot name a rule. Start with a letter, and use no spaces."
            raise ABNFSyntaxError(cause, line)
        if "_" in name:
            self._report_slip("ABNF has no underscore in a rule name. Use a hyphen.", line)
        key = name.lower()
        body = ElementParser(definition.tokens, line, self._names, self._report_slip).parse()
        starts_with_own_name = definition.tokens[0].text.lower() == f"<{key}>"
        if starts_with_own_name and isinstance(body, Reference):
            # "x = <x>" means that x is described somewhere else. It is not a rule that uses itself.
            body = Prose(body.name, line)
        earlier = self.grammar.get(key)
        if definition.operator == "=/":
            self._add_alternatives(earlier or self._known.get(key), Rule(name, body, line))
        elif earlier is None:
            self.grammar[key] = Rule(name, body, line)
        elif earlier.body != body:
            cause = f"“{name}” is defined twice. Remove one, or add alternatives with “=/”."
            raise ABNFSyntaxError(cause, line)

    def _add_alternatives(self, earlier: Rule | None, addition: Rule) -> None:
        """Add the alternatives of an "=/" line to the rule that it names."""
        key = addition.name.lower()
        if earlier is None:
            cause = f"“=/” adds to a rule, but “{addition.name}” has no definition. Use “=”."
            raise ABNFSyntaxError(cause, addition.line)
        items = earlier.body.items if isinstance(earlier.body, Alternation) else (earlier.body,)
        # If the rule is one of the known rules, it has no line in this text, so use the addition's.
        line = earlier.line if key in self.grammar else addition.line
        self.grammar[key] = Rule(earlier.name, Alternation((*items, addition.body)), line)

    def _report_error(self, cause: str, line: int) -> None:
        self.findings.append(error("abnf-syntax", cause, section=_SECTION, line=line))

    def _report_slip(self, message: str, line: int) -> None:
        """Report a slip, once for each kind, since a slip tends to be a habit."""
        if message not in self._reported_slips:
            self._reported_slips.add(message)
            self.findings.append(warning("abnf-slip", message, section=_SECTION, line=line))
