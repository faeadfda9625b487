"""Write a grammar as strict ABNF that needs no rules beyond the core rules of RFC 5234.

A registered grammar may use rules such as `pchar` without defining them, and may contain slips such
as "|" for "/". Other ABNF tools accept neither. So the grammar is written again from its parsed
tree, with every rule that it uses.

A grammar's *own* rules are those that it defines. *Known* rules are the standard ones that it may
use without defining them, such as `pchar`. A rule's *key* is its name in lower case.
"""

import re
from typing import NamedTuple

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.parse_rules import known_rules
from urnkit.grammar.matching.compiler import Language
from urnkit.grammar.matching.rule_expansion import means_own_rule
from urnkit.grammar.matching.whole_urn_grammars import INFORMAL_PLACEHOLDER

# Every ABNF tool knows these rules (RFC 5234 Appendix B.1), so they are never written out.
_CORE_RULES = {
    *("alpha", "bit", "char", "cr", "crlf", "ctl", "digit", "dquote"),
    *("hexdig", "htab", "lf", "lwsp", "octet", "sp", "vchar", "wsp"),
}
_LINE_WIDTH = 72
_LONGEST_ALIGNED_NAME = 20
# A run of text with no spaces outside quotes. A line may break only between two such runs.
_WORD = re.compile(r'(?:"[^"]*"|[^ "])+')


class _RuleRef(NamedTuple):
    """Which rule a reference means: the grammar's own, or the known one with that key."""

    key: str
    is_own: bool


def write_abnf(language: Language, nid: str) -> str:
    """Return a compiled grammar as ABNF text. Its first rule describes the whole URN."""
    rules = _AbnfWriter(language, nid).write_all()
    # Pad the names, so that the "=" signs line up.
    width = min(max(len(name) for name, _ in rules), _LONGEST_ALIGNED_NAME)
    return "".join(_wrapped(f"{name:{width}} =", body, width + 2) for name, body in rules)


class _AbnfWriter:
    """Writes the start rules, and then each rule that an already written rule refers to.

    `language` is the compiled grammar. Its `starts` are the keys of the start rules, and its `nid`
    is the NID that the grammar spells out, if any. `nid` is the namespace's real NID.
    """

    def __init__(self, language: Language, nid: str) -> None:
        self._language = language
        self._real_nid = nid
        self._output_names: dict[_RuleRef, str] = {}
        self._reserved = set(_CORE_RULES)  # the names in use, in lower case
        self._queue: list[_RuleRef] = []  # the rules to write, in order of first use

    def write_all(self) -> list[tuple[str, str]]:
        """Return the name and the right-hand side of each rule."""
        starts = [self._use_rule(_RuleRef(key, is_own=True)) for key in self._language.starts]
        rules = []
        for ref in self._queue:  # The list grows, since writing a rule adds those it uses.
            body = self._write_node(self._definition(ref).body, within=ref)
            rules.append((self._output_names[ref], body))
        if self._language.nid is None:  # The grammar describes only the NSS.
            whole_urn = f'"urn:{self._real_nid}:" {starts[0]}'
            rules.insert(0, (self._reserve_name("assigned-name"), whole_urn))
        elif len(starts) > 1:  # Several rules describe whole URNs, so join them in one.
            rules.insert(0, (self._reserve_name("assigned-name"), " / ".join(starts)))
        return rules

    def _definition(self, ref: _RuleRef) -> tree.Rule:
        return (self._language.grammar if ref.is_own else known_rules())[ref.key]

    def _use_rule(self, ref: _RuleRef) -> str:
        """Return the rule's name in the output, and queue the rule to be written if it is new."""
        rule = self._definition(ref)
        if ref.key in _CORE_RULES and not ref.is_own:
            return rule.name
        if ref not in self._output_names:
            name = re.sub(r"[^A-Za-z0-9]", "-", rule.name)
            if ref.key in _CORE_RULES:
                # The grammar redefines a core rule, which other tools would refuse or ignore.
                name = f"own-{name}"
            elif not ref.is_own and ref.key in self._language.grammar:
                # This known rule has the same name as one of the grammar's own.
                name = f"standard-{name}"
            self._output_names[ref] = self._reserve_name(name)
            self._queue.append(ref)
        return self._output_names[ref]

    def _reserve_name(self, wanted: str) -> str:
        """Take and return the wanted name, or "wanted-2" and so on if it is already taken."""
        name, number = wanted, 1
        while name.lower() in self._reserved:
            number += 1
            name = f"{wanted}-{number}"
        self._reserved.add(name.lower())
        return name

    def _write_node(self, node: tree.Node, within: _RuleRef) -> str:
        """Return a node as ABNF. `within` is the rule that contains the node."""
        match node:
            case tree.Alternation(items):
                return " / ".join(self._write_node(item, within) for item in items)
            case tree.Concatenation(items):
                return " ".join(
                    self._write_grouped(item, within, tree.Alternation) for item in items
                )
            case tree.Repetition(item, 0, 1):
                return f"[ {self._write_node(item, within)} ]"
            case tree.Repetition(item, least, most):
                count = str(least) if least == most else f"{least or ''}*{most or ''}"
                compound = tree.Alternation, tree.Concatenation, tree.Repetition
                return count + self._write_grouped(item, within, *compound)
            case tree.Reference(name):
                is_own = means_own_rule(name.lower(), self._language.grammar, within.is_own)
                return self._use_rule(_RuleRef(name.lower(), is_own))
            case tree.Range(low, high):
                return f"%x{low:02X}" if low == high else f"%x{low:02X}-{high:02X}"
            case tree.Literal():
                return self._write_literal(node)
        raise AssertionError("a grammar that relies on prose has no language")

    def _write_grouped(self, node: tree.Node, within: _RuleRef, *bracketed: type) -> str:
        """Write a node, in parentheses if it is of one of the `bracketed` types."""
        text = self._write_node(node, within)
        return f"( {text} )" if isinstance(node, bracketed) else text

    def _write_literal(self, node: tree.Literal) -> str:
        text = node.text
        # An informal namespace's grammar is written before its number is assigned, so it has the
        # placeholder "urn-n". Put the real NID, such as "urn-7", in its place.
        if self._language.nid == INFORMAL_PLACEHOLDER:
            text = re.sub(rf"(?i)\b{INFORMAL_PLACEHOLDER}\b", self._real_nid, text)
        flag = "%s" if node.case_sensitive else ""
        return f'{flag}"{text}"'


def _wrapped(head: str, body: str, indent: int) -> str:
    """Lay out one rule, indenting each line after the first."""
    lines = [head]
    for word in _WORD.findall(body):
        if len(lines[-1]) + len(word) >= _LINE_WIDTH and lines[-1] != head:
            lines.append(" " * indent)
        lines[-1] += f" {word}"
    return "\n".join(lines) + "\n"
