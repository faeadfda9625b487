"""Copy a grammar from elsewhere in a document into the Syntax field that refers to it.

A Reading is a template as it was read from a document. If Syntax cites a grammar, the Reading has
that grammar as `cited_abnf`, and the text around it as `cited_section`.
"""

from dataclasses import replace

from urnkit.registration.reading.document import Reading
from urnkit.registration.template.fields import Template

from .mentioned_urns import example_urns

_MOST_COPIED_EXAMPLES = 20


def with_cited_grammar(reading: Reading) -> Template:
    """Return the template that was read from a document, with its grammar inside Syntax.

    Syntax may only say "see Section 3". The grammar from that section, and the example URNs beside
    it, are then copied to the end of Syntax.
    """
    template = reading.template
    if not reading.cited_abnf:
        return template
    parts = [template.syntax, "The grammar, in ABNF (RFC 5234):", reading.cited_abnf]
    if names := example_urns(reading.cited_section, template.nid)[:_MOST_COPIED_EXAMPLES]:
        parts += ["Examples:", "\n".join(f"   {name}" for name in names)]
    return replace(template, syntax="\n\n".join(parts))
