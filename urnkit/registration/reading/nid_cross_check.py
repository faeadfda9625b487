"""Compare a template's NID with the rest of its document, which must have no other template.

If the template names no NID, one may be taken from the prose. If it names one that the rest of the
text disagrees with, the author is warned.

The `NidEvidence` of a text counts each NID in two ways. It is `used` if a URN has it, and
`declared` if the prose says something like: the namespace "sheets".
"""

from urnkit.registration.template.heading_vocabulary import NAME, NID, look_up
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import is_nid

from .field_texts import Fields
from .headings.heading import Heading
from .outlined_text import OutlinedText
from .values.nid_answer import read_nid
from .values.nid_in_prose import PLACEHOLDER_NIDS, NidEvidence


def cross_check_nid(document: OutlinedText, headings: list[Heading], fields: Fields) -> None:
    """Supply or doubt the NID in `fields`, which was read from the template with these headings."""
    if fields.is_informal:  # An informal namespace does not choose its NID.
        return
    evidence = NidEvidence(document.source.text)
    nid_heading = next((heading for heading in headings if heading.topic is NID), None)
    if not fields.nid:
        _infer_nid(document, evidence, nid_heading, fields)
    elif nid_heading and is_nid(fields.nid):
        reason = _reason_to_doubt(document, evidence, nid_heading, fields.nid)
        if reason:
            fields.warn_of_uncertain_nid(reason, document.line_number(nid_heading))


def _infer_nid(
    document: OutlinedText, evidence: NidEvidence, nid_heading: Heading | None, fields: Fields
) -> None:
    """Take the NID from the prose, where the template implies one but names none."""
    if nid_heading is None:
        is_implied = document.is_ietf or bool(evidence.declared)
    else:  # The field's first four lines may say only "Requested of IANA".
        is_implied = "request" in document.text_under(nid_heading, nid_heading.body + 4).lower()
    if is_implied and (nid := evidence.likeliest()):
        # The quotes make `read_nid` take the word as it is, without searching a sentence.
        fields.nid, fields.is_informal, _ = read_nid(f'"{nid}"')
        message = (
            f"The template does not name its NID, so “{nid}” was taken from the rest of the "
            "text. Check it, and give it under “Namespace Identifier”."
        )
        fields.warn("nid-inferred", "nid", message, None)


def _reason_to_doubt(
    document: OutlinedText, evidence: NidEvidence, nid_heading: Heading, nid: str
) -> str:
    """Return a reason from the rest of the document to doubt the NID, or else "".

    The evidence is weighed in this order: the document's URNs, any other NID heading, what the
    prose calls a namespace, and the wording of the NID's own heading.
    """
    if nid in PLACEHOLDER_NIDS or evidence.used[nid]:
        return ""
    for heading in document.headings:
        if heading.topic is NID and heading is not nid_heading:
            other = read_nid(document.text_under(heading, heading.body + 2)[:200]).nid
            if is_nid(other) and other != nid:
                return f"line {document.line_number(heading)} gives “{other}”"
    if evidence.declared[nid]:
        return ""
    if evidence.declared:  # The prose declares only other NIDs.
        return f"the text speaks of the namespace “{evidence.likeliest()}”"
    found = look_up(nid_heading.label)
    if found and found.topic is NAME:  # The heading is "Namespace Name", or the like.
        return f"it stands under {quote_excerpt(nid_heading.label)}, which may mean a title"
    return ""
