"""Warn where a template says that letter case counts, but its ABNF ignores case.

A quoted string in ABNF matches in any case (RFC 5234 §2.3), which authors often miss. If the text
says "names are case-sensitive" and a rule has "book", the grammar also accepts "BOOK". The author
should write %s"book".

A *claim* is one statement about case in the template's text. Its `kind` is one of these:

- "counts": "The NSS is case-sensitive."
- "one-case": "The code must be in upper case."
- "ignored": "Case is ignored in the prefix."

The first two kinds are *demands*, because the grammar must tell the cases apart to meet them. A
claim's `rules` are the ABNF rules that it is about. If there are none, it is about names in
general. Rules are identified by their *keys*, which are their names in lower case.
"""

import re
from collections.abc import Iterator

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import quote_literal, warning
from urnkit.urn import Finding

from .case_claims import Claim, case_claims
from .described_grammar import DescribedGrammar, listed

# Matches a sentence such as "In ABNF, strings are case-insensitive". An author who writes that
# knows how ABNF treats case, and needs no warning.
_AUTHOR_KNOWS = re.compile(
    r"\bABNF\b.{0,80}\b(?:strings?|literals?)\b.{0,40}case[- ]{0,2}insens", re.I
)
# The equivalence rules that make letter case irrelevant when two names are compared.
_IGNORING_CASE = ("lowercase", "uppercase", "ignore-part")
# RFC 8141's rules for what may follow the NSS. These are not part of the name.
_COMPONENTS = ("rq-components", "r-component", "q-component", "f-component")


def check_case(described: DescribedGrammar, nid: str) -> Iterator[Finding]:
    """Yield one warning if a quoted string ignores case where the text says that case counts.

    `described` holds the grammar, the sentences about it and the namespace's equivalence rules.
    """
    if any(_AUTHOR_KNOWS.search(sentence.text) for sentence in described.sentences):
        return
    claims = list(case_claims(described, nid))
    demands = _demands(claims, described)
    if not demands:
        return

    # Search the rules that the demands are about, for strings that ignore case.
    exempt = _rules_that_may_ignore_case(claims, described)
    starts = [key for claim in demands for key in sorted(claim.rules)]
    if any(not claim.rules for claim in demands):  # A general demand covers the whole grammar.
        starts += tree.roots(described.grammar)  # the rules that no other rule uses
    found = list(_caseless_strings(described.grammar, starts, exempt, nid))
    if not found:
        return

    rule, first_string = found[0]
    # Quote the sentence that names this rule, or else the first sentence that makes a demand.
    claim = next((each for each in demands if rule.name.lower() in each.rules), demands[0])
    all_strings = [string for _, string in found]
    message = (
        f"The text says {quote_literal(claim.sentence, 120)}, but a quoted string in ABNF ignores "
        f"case, so the grammar takes {listed(all_strings)} in any case. Put %s before each such "
        f'string, as in %s"{first_string[:40]}" (RFC 7405), or say that case does not count there.'
    )
    if any(text.lower().startswith("urn:") for text in _literal_texts(rule)):
        message += " Keep “urn:” and the NID in a plain string, since their case never counts."
    yield warning("abnf-case", message, section="RFC 5234 §2.3", line=rule.line)


def _rules_that_may_ignore_case(claims: list[Claim], described: DescribedGrammar) -> set[str]:
    """Return the keys of the rules in which case is meant to be ignored."""
    keys = {key for claim in claims if claim.kind == "ignored" for key in claim.rules}
    for step in described.equivalence:  # such as "lowercase code", whose part is the rule `code`
        if step.part and step.name in _IGNORING_CASE:
            keys.add(step.part.lower())
    # RFC 8141 §3.1 ignores the components, and the case of the NID and of escapes such as %2f.
    return keys | {*_COMPONENTS, "nid", "pct-encoded"}


def _demands(claims: list[Claim], described: DescribedGrammar) -> list[Claim]:
    """Return the demands, except those that are overruled because case is ignored in general."""
    # These claims say that case is ignored, and name no rule: "Names are case-insensitive."
    ignored_in_general = [claim for claim in claims if claim.kind == "ignored" and not claim.rules]
    # "The entire NSS is case-insensitive" is a stronger claim, since it leaves no part out.
    is_ignored_in_whole_nss = any(claim.mentions_whole_nss for claim in ignored_in_general)
    # An equivalence rule that names no part applies to the whole NSS.
    equivalence_ignores_case = any(
        step.part is None and step.name in _IGNORING_CASE for step in described.equivalence
    )
    demands = []
    for claim in claims:
        if claim.kind == "ignored":
            continue
        if claim.kind == "one-case":
            # If comparison ignores case, "BOOK" is the same name as "book", so it does no harm.
            applies = not (ignored_in_general or equivalence_ignores_case)
        elif ignored_in_general and not claim.rules:
            # This claim says that case counts in general, and another says that case is ignored in
            # general. This claim wins only if it mentions the whole NSS and the other does not.
            applies = claim.mentions_whole_nss and not is_ignored_in_whole_nss
        else:
            applies = True
        if applies:
            demands.append(claim)
    return demands


def _caseless_strings(
    grammar: tree.Grammar, starts: list[str], exempt: set[str], nid: str
) -> Iterator[tuple[tree.Rule, str]]:
    """Yield each quoted string that has a letter and is not marked with %s or %i, with its rule.

    The search begins at the rules in `starts` and follows their references, but it does not enter
    the rules in `exempt`.
    """
    prefix = _urn_prefix_pattern(nid)
    pending = [key for key in dict.fromkeys(starts) if key not in exempt]
    seen = {*pending, *exempt}
    for key in pending:  # The list grows as references are followed.
        for leaf in _leaves_to_check(grammar[key].body):
            if isinstance(leaf, tree.Reference):
                used = leaf.name.lower()
                if used in grammar and used not in seen:
                    seen.add(used)
                    pending.append(used)
            elif isinstance(leaf, tree.Literal) and not leaf.is_marked:
                text = prefix.sub("", leaf.text)
                without_escapes = re.sub("%[0-9A-Fa-f]{2}", "", text)
                if re.search("[A-Za-z]", without_escapes):
                    yield grammar[key], text


def _urn_prefix_pattern(nid: str) -> re.Pattern[str]:
    """Return a pattern for "urn:" and the NID in a quoted string. Their case never counts."""
    whole_prefix = r"urn:[\w-]+:"  # "urn:example:" in the string "urn:example:book"
    # A grammar may also split the prefix over several strings, as in "urn" ":example:". Each of
    # those strings holds nothing but the scheme, the NID and colons.
    scheme_or_colon = r"(?:urn:?|:)"
    own_or_informal_nid = rf"(?:{re.escape(nid)}|urn-\w*)"  # "example" or "urn-7"
    piece_of_prefix = rf"{scheme_or_colon}?{own_or_informal_nid}?:?\Z"
    return re.compile(rf"\A(?:{whole_prefix}|{piece_of_prefix})", re.IGNORECASE)


def _leaves_to_check(node: tree.Node) -> Iterator[tree.Node]:
    """Yield the leaves of a rule's syntax tree, except those that rightly match in either case."""
    if isinstance(node, tree.Repetition):
        yield from _leaves_to_check(node.item)
    elif isinstance(node, tree.Concatenation):
        for item in node.items:
            if isinstance(item, tree.Literal) and item.text.startswith(("?", "#")):
                return  # A component starts here, so the rest is not part of the name.
            if item in (tree.Literal("%"), tree.Range(ord("%"), ord("%"))):
                return  # Hex digits follow, whose case RFC 8141 §3.1 ignores.
            yield from _leaves_to_check(item)
    elif isinstance(node, tree.Alternation):
        texts = {item.text for item in node.items if isinstance(item, tree.Literal)}
        for item in node.items:
            # An author who writes "a" / "A" means to allow both cases.
            has_other_case = isinstance(item, tree.Literal) and item.text.swapcase() in texts
            if not has_other_case:
                yield from _leaves_to_check(item)
    else:
        yield node


def _literal_texts(rule: tree.Rule) -> list[str]:
    return [leaf.text for leaf in tree.leaves(rule.body) if isinstance(leaf, tree.Literal)]
