"""Warn where a template says that letter case counts, but its ABNF ignores case.

A quoted string in ABNF matches in any case (RFC 5234 §2.3), which authors often miss. If the text
says "names are case-sensitive" and a rule has "book", the grammar also accepts "BOOK". The author
should write %s"book".
"""

import re
from collections.abc import Iterator

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import quote_literal, warning
from urnkit.urn import Finding

from .case_claims import Claim, case_claims
from .described_grammar import DescribedGrammar, listed

# "In ABNF, strings are case-insensitive": the author knows, and has chosen it.
_AUTHOR_KNOWS = re.compile(
    r"\bABNF\b.{0,80}\b(?:strings?|literals?)\b.{0,40}case[- ]{0,2}insens", re.I
)
_CASE_FOLDING_STEPS = ("lowercase", "uppercase", "ignore-part")
_COMPONENTS = ("rq-components", "r-component", "q-component", "f-component")


def check_case(described: DescribedGrammar, nid: str) -> Iterator[Finding]:
    if any(_AUTHOR_KNOWS.search(sentence.text) for sentence in described.sentences):
        return
    claims = list(case_claims(described, nid))
    demands = _demands(claims, described)
    if not demands:
        return
    exempt = {key for claim in claims if claim.kind == "ignored" for key in claim.rules}
    for step in described.equivalence:
        if step.part and step.name in _CASE_FOLDING_STEPS:
            exempt.add(step.part.lower())
    exempt |= {*_COMPONENTS, "nid", "pct-encoded"}
    starts = [key for claim in demands for key in sorted(claim.rules)]
    if not all(claim.rules for claim in demands):  # A claim with no rules covers the whole grammar.
        starts += tree.roots(described.grammar)
    found = list(_caseless_strings(described.grammar, starts, exempt, nid))
    if not found:
        return
    rule, text = found[0]
    # The sentence that names the rule, if one does, is the one to quote.
    claim = next((each for each in demands if rule.name.lower() in each.rules), demands[0])
    texts = [text for _, text in found]
    message = (
        f"The text says {quote_literal(claim.sentence, 120)}, but a quoted string in ABNF ignores "
        f"case, so the grammar takes {listed(texts)} in any case. Put %s before each such string, "
        f'as in %s"{text[:40]}" (RFC 7405), or say that case does not count there.'
    )
    if any(text.lower().startswith("urn:") for text in _literal_texts(rule)):
        message += " Keep “urn:” and the NID in a plain string, since their case never counts."
    yield warning("abnf-case", message, section="RFC 5234 §2.3", line=rule.line)


def _demands(claims: list[Claim], described: DescribedGrammar) -> list[Claim]:
    """Return the claims that case counts, less those that a wider statement takes back."""
    general = [claim for claim in claims if claim.kind == "ignored" and not claim.rules]
    is_folded = any(
        step.part is None and step.name in _CASE_FOLDING_STEPS for step in described.equivalence
    )
    is_all_ignored = any(claim.is_explicit for claim in general)
    demands = []
    for claim in claims:
        if claim.kind == "ignored":
            continue
        if claim.kind == "one-case":
            # Where comparison ignores case, a second spelling makes no second name.
            stands = not (general or is_folded)
        elif claim.rules or not general:
            stands = True
        else:
            # Two general claims conflict. This one stands if it alone speaks of the whole NSS.
            stands = claim.is_explicit and not is_all_ignored
        if stands:
            demands.append(claim)
    return demands


def _caseless_strings(
    grammar: tree.Grammar, starts: list[str], exempt: set[str], nid: str
) -> Iterator[tuple[tree.Rule, str]]:
    """Yield each plain quoted string of the NSS that has a letter, with its rule."""
    # "urn:" and the NID, whose case never counts: a string's start, or a string of nothing else.
    prefix = re.compile(
        rf"\A(?:urn:[\w-]+:|(?:urn:?|:)?(?:{re.escape(nid)}|urn-\w*)?:?\Z)", re.IGNORECASE
    )
    pending = [key for key in dict.fromkeys(starts) if key not in exempt]
    seen = {*pending, *exempt}
    for key in pending:  # The list grows as references are followed.
        for leaf in _leaves(grammar[key].body):
            if isinstance(leaf, tree.Reference):
                used = leaf.name.lower()
                if used in grammar and used not in seen:
                    seen.add(used)
                    pending.append(used)
            elif isinstance(leaf, tree.Literal) and not leaf.is_marked:
                text = prefix.sub("", leaf.text)
                if re.search("[A-Za-z]", re.sub("%[0-9A-Fa-f]{2}", "", text)):
                    yield grammar[key], text


def _leaves(node: tree.Node) -> Iterator[tree.Node]:
    """Yield the leaves, less those whose case cannot count or is plainly meant to be free."""
    if isinstance(node, tree.Repetition):
        yield from _leaves(node.item)
    elif isinstance(node, tree.Concatenation):
        for item in node.items:
            if isinstance(item, tree.Literal) and item.text.startswith(("?", "#")):
                return  # The name ends here.
            if item in (tree.Literal("%"), tree.Range(ord("%"), ord("%"))):
                return  # Hex digits follow, whose case RFC 8141 §3.1 ignores.
            yield from _leaves(item)
    elif isinstance(node, tree.Alternation):
        texts = {item.text for item in node.items if isinstance(item, tree.Literal)}
        for item in node.items:
            # Whoever writes "a" / "A" wants both.
            if not (isinstance(item, tree.Literal) and item.text.swapcase() in texts):
                yield from _leaves(item)
    else:
        yield node


def _literal_texts(rule: tree.Rule) -> list[str]:
    return [leaf.text for leaf in tree.leaves(rule.body) if isinstance(leaf, tree.Literal)]
