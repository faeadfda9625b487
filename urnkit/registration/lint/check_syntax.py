"""Check the ABNF in a template's Syntax field, and the template's example URNs.

A template may come with machine-readable rules, which the registry enforces. If those have a
grammar, Syntax and the examples must agree with it. If not, the ABNF in Syntax is checked by
itself.
"""

from collections.abc import Iterator
from dataclasses import replace

from urnkit.grammar import Rules
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.grammar.lint.syntax_agreement import Disagreement, compare_syntax
from urnkit.grammar.lint.syntax_field import lint_syntax, refused_examples
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration.template.fields import PLACEHOLDER_NID, Template
from urnkit.registration.template.placeholders import fill_placeholder
from urnkit.urn import Finding, limits

from .mentioned_urns import example_urns

_MOST_EXAMPLES = 200


def check_syntax(
    template: Template,
    nid: str,
    rules: Rules,
    *,
    previous: Template | None,
    document: str,
    is_published: bool,
) -> Iterator[Finding]:
    """Yield the findings on the Syntax field and on the example URNs.

    `nid` is in lower case. `previous` is the earlier version, if this is a revision. `document` is
    the whole text that the template was read from, or "" if it was typed into the form.
    `is_published` means that the template is already registered, so a disagreement only warns.
    """
    if not 0 < len(template.syntax) <= limits.FIELD_LENGTH:
        return
    syntax = filled_syntax(template.syntax, nid)  # with the real NID in place of "urn-N"
    enforced = Matcher(rules, nid)  # the compiled rules
    if enforced.is_decisive:  # The rules have a grammar or validators, so they can refuse a name.
        yield from _check_examples(template, nid, rules, enforced)

    if enforced.language is None:
        # The rules have no usable grammar. So check the ABNF in Syntax, and try on it the examples
        # and the earlier version's ABNF.
        examples = example_urns(document or "\n\n".join(template.texts().values()), nid)
        earlier = filled_syntax(previous.syntax, nid) if previous else ""
        yield from lint_syntax(
            syntax, nid, examples=examples[:_MOST_EXAMPLES], previous_text=earlier or None
        )
        return

    grammar_in_syntax, _ = read_abnf(find_abnf(syntax))
    if grammar_in_syntax == enforced.language.grammar:
        # Syntax has the same grammar as the rules. That grammar is checked with the rules, so any
        # finding here would be a repeat.
        return

    # The two grammars are written differently. Check the one in Syntax, and then compare them.
    yield from lint_syntax(syntax, nid)
    if disagreement := syntax_disagreement(replace(template, nid=nid), rules):
        finding = disagreement.finding
        yield replace(finding, severity="warning") if is_published else finding


def filled_syntax(text: str, nid: str) -> str:
    """Return the text with the placeholder "urn-N" replaced by `nid`, if the NID is informal.

    An informal NID is a numbered one, such as "urn-7". If no number has been given yet, the
    placeholder stays, and its other spellings are changed to "urn-N".
    """
    if nid.lower() == PLACEHOLDER_NID.lower():
        return fill_placeholder(text, PLACEHOLDER_NID)
    return fill_placeholder(text, nid) if nid.startswith("urn-") else text


def _check_examples(
    template: Template, nid: str, rules: Rules, enforced: Matcher
) -> Iterator[Finding]:
    """Warn of each example in the prose that the machine-readable rules refuse."""
    # Revision Information may well show a name of the kind that is no longer allowed.
    texts = replace(template, revision_information="").texts()
    shown = example_urns("\n\n".join(texts.values()), nid)[:_MOST_EXAMPLES]
    for finding in refused_examples(shown, enforced, nid):
        name = finding.example or ""
        if name not in rules.examples:  # check_rules reports the rules' own examples.
            # Report it on the first field that shows the name, trying Syntax before the others.
            fields = (key for key in ("syntax", *texts) if name in texts[key])
            yield replace(finding, severity="warning", field=next(fields, "syntax"), position=None)


def syntax_disagreement(template: Template, rules: Rules) -> Disagreement | None:
    """Return how the grammar in Syntax departs from that of the rules, or None."""
    if len(template.syntax) > limits.FIELD_LENGTH:
        return None
    nid = template.nid.lower()
    syntax = filled_syntax(template.syntax, nid)
    return compare_syntax(syntax, rules, nid, example_urns(syntax, nid))
