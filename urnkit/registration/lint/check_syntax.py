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
from urnkit.registration.reading.document import Reading
from urnkit.registration.template.fields import PLACEHOLDER_NID, Template
from urnkit.registration.template.placeholders import fill_placeholder
from urnkit.urn import Finding, limits

from .mentioned_urns import example_urns

_MOST_EXAMPLES = 200
_MOST_COPIED_EXAMPLES = 20


def check_syntax(
    template: Template,
    nid: str,
    rules: Rules,
    *,
    previous: Template | None,
    document: str,
    is_published: bool,
) -> Iterator[Finding]:
    """Yield the findings. `nid` is in lower case, and `document` is what was read, if any."""
    if not 0 < len(template.syntax) <= limits.FIELD_LENGTH:
        return
    syntax = filled_syntax(template.syntax, nid)
    enforced = Matcher(rules, nid)
    if enforced.is_decisive:
        yield from _check_examples(template, nid, rules, enforced)
    if enforced.language is None:
        examples = example_urns(document or "\n\n".join(template.texts().values()), nid)
        earlier = filled_syntax(previous.syntax, nid) if previous else ""
        yield from lint_syntax(
            syntax, nid, examples=examples[:_MOST_EXAMPLES], previous_text=earlier or None
        )
        return
    if read_abnf(find_abnf(syntax))[0] == enforced.language.grammar:
        return  # Syntax has the same grammar as the rules, which have their own findings.
    yield from lint_syntax(syntax, nid)
    if disagreement := syntax_disagreement(replace(template, nid=nid), rules):
        finding = disagreement.finding
        yield replace(finding, severity="warning") if is_published else finding


def syntax_disagreement(template: Template, rules: Rules) -> Disagreement | None:
    """Return how the grammar in Syntax departs from that of the rules, or None."""
    if len(template.syntax) > limits.FIELD_LENGTH:
        return None
    nid = template.nid.lower()
    syntax = filled_syntax(template.syntax, nid)
    return compare_syntax(syntax, rules, nid, example_urns(syntax, nid))


def with_cited_grammar(reading: Reading) -> Template:
    """Return the template, with any grammar that Syntax refers to copied to the end of Syntax.

    The examples that stand beside that grammar go with it.
    """
    template = reading.template
    if not reading.cited_abnf:
        return template
    parts = [template.syntax, "The grammar, in ABNF (RFC 5234):", reading.cited_abnf]
    if names := example_urns(reading.cited_section, template.nid)[:_MOST_COPIED_EXAMPLES]:
        parts += ["Examples:", "\n".join(f"   {name}" for name in names)]
    return replace(template, syntax="\n\n".join(parts))


def filled_syntax(text: str, nid: str) -> str:
    """Return the text with each placeholder for an informal NID replaced by `nid`.

    If the NID is itself still the placeholder, every spelling of that becomes "urn-N".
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
        if name not in rules.examples:  # Those have an error of their own.
            fields = (key for key in ("syntax", *texts) if name in texts[key])
            yield replace(finding, severity="warning", field=next(fields, "syntax"), position=None)
