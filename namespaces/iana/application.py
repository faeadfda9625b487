"""The file with which a registrant applies to IANA."""

import re
from dataclasses import replace

from namespaces.models import Kind, Namespace
from urnkit.grammar import Rules
from urnkit.registration import PLACEHOLDER_NID, Template, write_for_iana


def application_text(template: Template, rules: Rules, namespace: Namespace | None) -> str:
    """Return a template as IANA would know it. `namespace` is the one that it is a version of."""
    if namespace is None:
        return write_for_iana(template, rules)
    template = replace(template, version=namespace.version_at_iana(template.version or 1))
    if namespace.is_local:  # At IANA it is a first registration, whatever came before it here.
        template = replace(template, revision_information="")
        if namespace.kind == Kind.INFORMAL:
            template, rules = _without_number(template, rules)
    return write_for_iana(template, rules)


def _without_number(template: Template, rules: Rules) -> tuple[Template, Rules]:
    """Put the placeholder back for an informal NID, since IANA picks a number of its own (§5.2)."""
    number = re.compile(rf"\b{template.nid}\b", re.IGNORECASE)

    def cleared(text: str) -> str:
        return number.sub(PLACEHOLDER_NID, text)

    texts = {key: cleared(text) for key, text in template.texts().items()}
    return (
        Template.from_texts(texts, nid=PLACEHOLDER_NID, version=1, date=template.date),
        replace(rules, abnf=cleared(rules.abnf), examples=tuple(map(cleared, rules.examples))),
    )
