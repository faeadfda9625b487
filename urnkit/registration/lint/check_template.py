"""Run every check on one template. The form, the admin, the API and the command all call this.

`lint_template` takes a Template. `lint_reading` takes a Reading, which is a template that was read
from a file. It adds the warnings that came up while reading, and checks the version and the date.
"""

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace

from urnkit import grammar
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.registration.reading.document import Reading
from urnkit.registration.template.fields import PLACEHOLDER_NID, Template
from urnkit.urn import Finding, NidSet, check_formal_nid, informal_number, is_nid

from .check_answers import check_answers
from .check_examples import check_examples
from .check_grammar import check_grammar
from .check_placeholders import check_placeholders
from .check_references import check_references
from .check_syntax import check_syntax
from .check_topics import check_topics
from .copy_cited_grammar import with_cited_grammar


def lint_template(
    template: Template,
    *,
    kind: str = "formal",
    is_new: bool = True,
    is_revision: bool = False,
    fast_track: bool = False,
    registered: NidSet,
    requested: Container[str] = (),
    rules: grammar.Rules | None = None,
    previous: Template | None = None,
    previous_rules: grammar.Rules | None = None,
    document: str = "",
) -> list[Finding]:
    """Return all findings about a template, errors first.

    - `kind` is "formal" if the registrant chooses the NID, or "informal" for a numbered "urn-N".
    - `is_new` means a first registration, and `is_revision` a new version of a registered one.
      A template that is neither is already published, and is judged leniently.
    - `fast_track` means that a recognised standards body is applying, so Documentation is required.
    - `registered` holds the NIDs that are taken, and `requested` those that other requests ask for.
    - `rules` are the machine-readable rules that come with the template.
    - `previous` and `previous_rules` are those of the version that a revision replaces.
    - `document` is the whole text that the template was read from. Its examples are checked too.
    """
    is_new = is_new and not is_revision  # `is_revision` wins if both are set.
    is_published = not (is_new or is_revision)
    nid = template.nid.lower()
    if kind == "informal" and informal_number(nid) is None:  # It has no number yet, so use "urn-N".
        nid = PLACEHOLDER_NID.lower()
    findings = [
        *_check_nid(template.nid, kind, is_new, registered, requested),
        *check_answers(
            template, is_published=is_published, is_revision=is_revision, fast_track=fast_track
        ),
        *check_topics(template, rules),
        *check_examples(template, nid, registered),
    ]
    if rules is not None:
        findings += check_rules(rules, nid, previous=previous_rules)
    findings += check_syntax(
        template,
        nid,
        rules or grammar.Rules(),
        previous=previous,
        document=document,
        is_published=is_published,
    )
    findings += check_grammar(template, nid, rules or grammar.Rules())
    abnf = rules.abnf if rules else ""
    findings += check_references(template, abnf, is_published=is_published)
    # These fields say only "TODO" or the like, and check_answers has already reported that.
    unwritten = {finding.field for finding in findings if finding.code == "placeholder"}
    findings += check_placeholders(template, unwritten)
    return _errors_first(findings)


def lint_reading(
    reading: Reading,
    *,
    registered: NidSet,
    requested: Container[str] = (),
    published: bool = False,
    previous: Template | None = None,
    previous_rules: grammar.Rules | None = None,
) -> list[Finding]:
    """Return all findings about a template that was read from a document, errors first.

    `published` means that it is already registered. The other arguments are as for `lint_template`.
    """
    template = with_cited_grammar(reading)
    is_revision = not published and (previous is not None or (template.version or 1) > 1)
    findings = lint_template(
        template,
        kind=reading.kind,
        is_new=not (published or is_revision),
        is_revision=is_revision,
        registered=registered,
        requested=requested,
        rules=reading.rules,
        previous=previous,
        previous_rules=previous_rules,
        document=reading.document,
    )
    # with_cited_grammar may have added a grammar to the end of Syntax. The author's own field does
    # not have those lines, so a finding on one of them loses its line number.
    last_line = reading.template.syntax.count("\n") + 1
    for index, finding in enumerate(findings):
        if finding.field == "syntax" and finding.line and finding.line > last_line:
            findings[index] = replace(finding, line=None)
    return _errors_first(
        [*findings, *_check_version_and_date(reading, previous), *reading.findings]
    )


def _errors_first(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings without repeats, with the errors before the warnings."""
    return sorted(dict.fromkeys(findings), key=lambda finding: not finding.is_error)


def _check_nid(
    nid: str, kind: str, is_new: bool, registered: NidSet, requested: Container[str]
) -> Iterator[Finding]:
    # An unregistered NID must meet the rules for new NIDs (RFC 8141 §5.1), even if the template
    # claims to be a revision or to be published.
    is_new = is_new or nid not in registered
    if kind == "informal":
        if is_new and informal_number(nid) is not None:
            message = (
                f"The registry picks an informal namespace's number (“{nid}” cannot be asked for). "
                f"Write “{PLACEHOLDER_NID}” wherever the NID will stand."
            )
            yield Finding("nid-informal-number", "warning", "nid", message, "5.2")
    elif not nid:
        message = "Namespace Identifier is missing. Give the NID, or ask for an informal namespace."
        yield Finding("missing-field", "error", "nid", message, "Appendix A")
    elif is_new:
        yield from check_formal_nid(nid, registered, requested)


def _check_version_and_date(reading: Reading, previous: Template | None) -> Iterator[Finding]:
    """Check a document's version and date, and that it follows on from `previous`.

    A request on the site needs no such check, because the registry sets its version and date.
    """
    template = reading.template
    reported = {finding.field for finding in reading.findings}
    if template.version is None and "version" not in reported:
        message = "Version is missing. A first registration is version 1."
        yield Finding("missing-field", "warning", "version", message, "Appendix A")
    if template.date is None and "date" not in reported:
        message = "Date is missing. Give the day of the request as YYYY-MM-DD."
        yield Finding("missing-field", "warning", "date", message, "Appendix A")
    if previous is None:
        return
    if is_nid(previous.nid) and is_nid(template.nid) and previous.nid != template.nid:
        message = (
            f"The previous version registers “{previous.nid}”, not “{template.nid}”. "
            "A revision keeps its NID."
        )
        yield Finding("nid-changed", "error", "nid", message, "6.2")
    elif previous.version and template.version not in (None, previous.version + 1):
        message = (
            f"This is version {template.version}, but the one after version {previous.version} "
            f"is {previous.version + 1}. Renumber it."
        )
        yield Finding("version-not-next", "warning", "version", message, "Appendix A")
