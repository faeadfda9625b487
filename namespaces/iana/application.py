"""Write the text file that a registrant sends to IANA, to register a namespace there too.

IANA knows nothing of a namespace's history on this site. So the version number, the revision
information and an informal NID's number are changed to what IANA expects.
"""

import re
from dataclasses import replace

from namespaces.models import Kind, Namespace
from urnkit.grammar import Rules
from urnkit.registration import PLACEHOLDER_NID, Template, write_for_iana


def application_text(template: Template, rules: Rules, namespace: Namespace | None) -> str:
    """Return the file's text. `namespace` is None if the template is not yet a version of one."""
    if namespace is None:
        return write_for_iana(template, rules)
    template = replace(template, version=namespace.version_at_iana(template.version or 1))
    if namespace.is_local:  # At IANA it is a first registration, whatever came before it here.
        template = replace(template, revision_information="")
        if namespace.kind == Kind.INFORMAL:
            template, rules = _without_number(template, rules)
    return write_for_iana(template, rules)


def _without_number(template: Template, rules: Rules) -> tuple[Template, Rules]:
    """Replace an informal NID, such as urn-9, with a placeholder wherever it occurs.

    IANA picks a number of its own for an informal namespace (RFC 8141 §5.2).
    """
    local_nid = re.compile(rf"\b{template.nid}\b", re.IGNORECASE)

    def with_placeholder(text: str) -> str:
        return local_nid.sub(PLACEHOLDER_NID, text)

    texts = {key: with_placeholder(text) for key, text in template.texts().items()}
    return (
        Template.from_texts(texts, nid=PLACEHOLDER_NID, version=1, date=template.date),
        replace(
            rules,
            abnf=with_placeholder(rules.abnf),
            examples=tuple(map(with_placeholder, rules.examples)),
        ),
    )
