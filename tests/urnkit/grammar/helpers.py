from hypothesis import HealthCheck, settings

from urnkit.grammar import (
    RegisteredNamespace,
    Rules,
    builtin_nids,
    builtin_rules,
    check_urn,
    parse_steps,
)
from urnkit.grammar.lint.check_rules import check_rules

BUILTIN = {
    nid: RegisteredNamespace(nid, rules=builtin_rules(nid), origin="iana") for nid in builtin_nids()
}


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def make(abnf="", *, validators="", equivalence="", url=None, forward=None, **more):
    resolver = {"kind": "url" if url else "rfc2169", "template": url or forward}
    return Rules.from_dict(
        {
            "abnf": abnf,
            "validators": parse_steps(validators),
            "equivalence": parse_steps(equivalence),
            "resolver": resolver if url or forward else None,
            **more,
        }
    )


def registry(rules, nid="acme"):
    return {nid: RegisteredNamespace(nid, rules=make(rules) if isinstance(rules, str) else rules)}


def check_result(text, entries):
    """The verdict, as the API gives it."""
    return check_urn(text, entries).as_dict()


def check(rules, nss):
    return check_result(f"urn:acme:{nss}", registry(rules))


def conforms(rules, nss):
    return check(rules, nss)["status"] == "conforming"


def findings(rules, nid="acme", **options):
    return check_rules(make(rules) if isinstance(rules, str) else rules, nid, **options)


def codes(found):
    return [finding.code for finding in found]
