"""Lint the ABNF found in a template's Syntax text. It is never enforced, so all are warnings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from namespaces.urn import Finding, URNSyntaxError

from .budget import Budget, TooComplex
from .checks import mismatch
from .compiler import Language
from .examples import ExampleResult, try_example
from .finder import find_abnf, find_abnf_lines
from .matcher import Matcher
from .proofs import prove_inside_nss, prove_not_narrowed
from .reports import MAX_FINDINGS, warning
from .rules import Rules
from .tokens import split_lines
from .tree import roots
from .verdict import parse_within_limit
from .whole_urn import same_namespace

_CITATION = r"(?:[^.]|\.\S){0,160}?\b(?:defined|specified|described|see|from)\b(?:[^.]|\.\S){0,60}?"
_SOURCE = r"(?:\bRFC|\bISO\b|\[\w|https?:)"
_CLOSING_PUNCTUATION = ".,;:!')"


def lint_syntax(
    text: str, nid: str, *, examples: Sequence[str] = (), previous_text: str | None = None
) -> list[Finding]:
    """`examples` are URNs found in the document; `previous_text` is the last version's Syntax."""
    lines = find_abnf_lines(text)
    if not lines:
        return []
    budget = Budget.for_checks()
    nid = nid.lower()
    matcher = Matcher(Rules("\n".join(line for _, line in lines)), nid)
    taken = {number for number, _ in lines}
    prose = " ".join(line for n, line in enumerate(split_lines(text), 1) if n not in taken)
    findings = list(_reading_findings(matcher, " ".join(prose.split())))
    if matcher.language is not None:
        results = _tried(examples, matcher, nid, budget)
        if any(each.accepted for each in results) or not _is_fragment(matcher.language, prose):
            findings += _mismatches(results, matcher.language)
            findings += prove_inside_nss(matcher, matcher.language, nid, budget.renewed())
            if previous_text is not None:
                findings += _revision_findings(previous_text, matcher, nid, budget.renewed())
    return [
        replace(finding, severity="warning", field="syntax", line=lines[(finding.line or 1) - 1][0])
        for finding in findings
    ]


def _reading_findings(matcher: Matcher, prose: str) -> Iterator[Finding]:
    """Prose may hold rules for other things, and may import a rule by citing its source."""
    cited = []
    for finding in matcher.findings[:MAX_FINDINGS]:
        name = finding.message.partition("”")[0].removeprefix("“")
        if finding.code == "abnf-undefined-rule" and _is_cited(name, prose):
            cited.append((name, finding.line))
        elif finding.code != "abnf-unused-rule":
            yield finding
    if cited:
        message = (
            f"The text points to another document for {', '.join(f'“{n}”' for n, _ in cited)}, so "
            "the grammar is not machine-checkable. Give the ABNF here to have it checked."
        )
        yield warning("abnf-not-checkable", message, line=cited[0][1])


def _is_cited(name: str, prose: str) -> bool:
    mentions = re.finditer(_word(name), prose)
    sentence = re.compile(_CITATION + _SOURCE)
    return any(sentence.match(prose, m.end()) for m in islice(mentions, 20))


def _is_fragment(language: Language, prose: str) -> bool:
    """Whether the start rule is one piece of a pattern such as `urn:x:params:<name>`."""
    if language.says_what_it_describes:
        return False
    start = re.compile(_word(language.start.name), re.IGNORECASE)
    for word in prose.split():
        _, scheme, rest = word.lower().partition("urn:")
        nss = rest.partition(":")[2]
        if scheme and start.search(nss) and re.search(r"\w", start.sub("", nss, count=1)):
            return True
    return len(roots(language.grammar)) > 1


def _word(name: str) -> str:
    return rf"(?<![\w-]){re.escape(name[:80])}(?![\w-])"


def _tried(
    examples: Sequence[str], matcher: Matcher, nid: str, budget: Budget
) -> list[ExampleResult]:
    """Only well-formed names of this namespace: the linter reports the others by itself."""
    results = []
    try:
        for text in dict.fromkeys(examples):
            budget.check_clock()
            if _lies_in(text, nid) and not text.endswith(":"):
                # A name at the end of a sentence may have kept the full stop.
                result = try_example(text, True, matcher, nid)
                bare = try_example(text.rstrip(_CLOSING_PUNCTUATION), True, matcher, nid)
                results.append(bare if bare.accepted else result)
    except TooComplex:
        pass  # the proofs that follow say that time ran out
    return results


def _lies_in(text: str, nid: str) -> bool:
    try:
        return same_namespace(parse_within_limit(text).nid, nid)
    except URNSyntaxError:
        return False


def _mismatches(results: list[ExampleResult], language: Language) -> list[Finding]:
    accepted = "\n".join(["", *(result.text.lower() for result in results if result.accepted)])
    findings = []
    for result in results:
        # "urn:x:a" beside "urn:x:a:b" is how prose names a branch of the namespace.
        if not result.accepted and f"\n{result.text.lower()}:" not in accepted:
            findings.append(replace(mismatch(result), line=language.start.line))
            if len(findings) == MAX_FINDINGS:
                break
    return findings


def _revision_findings(text: str, matcher: Matcher, nid: str, budget: Budget) -> list[Finding]:
    earlier = Matcher(Rules(find_abnf(text)), nid)
    if earlier.language is not None:
        return prove_not_narrowed(earlier, matcher, nid, budget)
    message = (
        "It is not proved that this version accepts every name that the last one did, since that "
        "has no machine-checkable grammar. Compare the two by hand."
    )
    return [warning("abnf-not-proved", message, section="5.1")]
