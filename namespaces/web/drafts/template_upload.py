"""Fill in a draft's form from an uploaded or pasted document.

Only empty fields are filled. If a field already has text (`mine`), the document's text (`theirs`)
is stored in `draft.offers`, and the registrant chooses between the two later. Text that fits no
field is called "unplaced", and goes under Additional Information.

A document can hold several templates, and each is a `Reading`. One is taken at first. If the
registrant then picks another, `which` is its index, and the first one's text is taken out again.

`data` is the posted form's data, which these functions rewrite. `field_text` and `set_field` read
and write one of its fields.
"""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, QueryDict

from namespaces.models import Draft, Kind
from namespaces.models.draft import TYPED_FIELDS
from registry.http.throttle import Throttled, throttle
from urnkit.grammar import RULE_LABELS, Rules, read_typed_rules, rules_as_typed
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.registration import (
    PLACEHOLDER_NID,
    TEXT_FIELDS,
    Reading,
    UnreadableDocument,
    clean_text,
    is_unwritten,
    read_document,
    says_nothing,
    with_cited_grammar,
)
from urnkit.urn import Finding, has_errors

from .document_form import DocumentForm
from .offers import appended, contains_paragraphs, field_text, offered_rules, set_field

ADDITIONAL = "additional_information"


def read_templates(request: HttpRequest, form: DocumentForm) -> list[Reading]:
    """Return the document's templates. On failure, add an error to `form` and return []."""
    if not form.is_valid():
        return []
    try:
        throttle(request, "lint")
        return read_document(form.content(), partial=True)
    except (UnreadableDocument, Throttled) as error:
        form.add_error("file" if form.cleaned_data["file"] else "pasted", str(error))
        return []


def take_template(
    draft: Draft, data: QueryDict, readings: list[Reading], which: int | None
) -> dict[str, Any]:
    """Put one template in the form's `data` and the draft's offers. Return the page's context."""
    reading = _chosen_reading(draft, readings, which)
    if which is not None:
        _remove_earlier_template(draft, data, readings)
    filled, passed_over = _fill_or_offer_texts(draft, data, reading)
    additional = field_text(data, ADDITIONAL)
    took_unplaced = bool(reading.unplaced) and not contains_paragraphs(additional, reading.unplaced)
    if took_unplaced:
        data[ADDITIONAL] = appended(additional, reading.unplaced)
    took_rules = _fill_or_offer_rules(draft, data, reading.rules)
    took_abnf = "syntax" in filled and not reading.rules and _copy_abnf_from_syntax(draft, data)
    # The page sends this list back in the hidden field "filled", for `_remove_earlier_template`.
    taken = list(filled)
    if took_unplaced:
        taken.append("unplaced")
    if took_rules or took_abnf:
        taken.append("rules")
    return {
        "reading": reading,
        "readings": readings,
        "filled": " ".join(taken),
        "filled_labels": [TYPED_FIELDS[key] for key in filled],
        "passed_over": passed_over,
        "took_rules": took_rules,
        "took_abnf": took_abnf,
        "findings": [*_reading_findings(draft, reading)],
    }


def _chosen_reading(draft: Draft, readings: list[Reading], which: int | None) -> Reading:
    """Return the chosen template, or else that of the revised namespace, or else the first."""
    if which is not None:
        return readings[min(which, len(readings) - 1)]
    revised = draft.request.revises
    for reading in readings:
        if revised and reading.template.nid == revised.nid:
            return reading
    return readings[0]


def _remove_earlier_template(draft: Draft, data: QueryDict, readings: list[Reading]) -> None:
    """Remove what another template of this document put in the form, unless it was edited.

    The form does not record which template was taken before, so every one of them is tried.
    """
    # What that template filled in, such as ["nid", "purpose", "unplaced", "rules"].
    taken = data.get("filled", "").split()
    # Remove the unplaced text first, so that Additional Information can be compared below.
    for other in readings:
        extra = clean_text(field_text(data, ADDITIONAL))
        if "unplaced" in taken and other.unplaced and extra.endswith(other.unplaced):
            data[ADDITIONAL] = extra.removesuffix(other.unplaced).rstrip()
    for other in readings:
        for key, text in _text_by_field(other).items():
            if key in taken and clean_text(field_text(data, key)) == text:
                data[key] = ""
                if key == "nid":  # Taking an informal template's NID also changed the kind.
                    data["kind"] = Kind.FORMAL
        # A template gives the form its own rules, or else the ABNF that its Syntax has or cites.
        rules = other.rules or Rules(find_abnf(with_cited_grammar(other).syntax))
        if "rules" in taken:
            typed, unreadable = _rules_in_form(data)
            if typed == rules and not unreadable:
                _put_rules(data, Rules())
        # Also withdraw this template's offers. `offered` has them as pairs of (field's key, text).
        offered = {*_text_by_field(other).items()}
        if offered_rules(draft) == rules:
            offered |= {*_rules_as_fields(rules).items()}
        draft.offers = {
            key: text for key, text in draft.offers.items() if (key, text) not in offered
        }


def _fill_or_offer_texts(
    draft: Draft, data: QueryDict, reading: Reading
) -> tuple[list[str], list[str]]:
    """Fill in each empty field, and offer the document's text for the others.

    Return the keys of the fields that were filled, and the labels of those that were passed over
    because the document says only something like "TODO" or "None".
    """
    filled = []
    passed_over = []
    for key, theirs in _text_by_field(reading).items():
        mine = field_text(data, key)
        is_fixed = key == "nid" and draft.request.revises  # A revision cannot change the NID.
        if not theirs or is_fixed or contains_paragraphs(mine, theirs):
            continue
        if not mine.strip():
            set_field(data, key, theirs)
            filled.append(key)
        elif is_unwritten(theirs) or says_nothing(theirs):
            passed_over.append(TYPED_FIELDS[key])
        elif key != "nid" or mine.lower() != theirs.lower():  # A NID's letter case does not count.
            earlier_offer = draft.offers.get(key, "") if key in TEXT_FIELDS else ""
            draft.offers[key] = appended(earlier_offer, theirs)
    return filled, passed_over


def _fill_or_offer_rules(draft: Draft, data: QueryDict, rules: Rules | None) -> bool:
    """Copy the document's rules and return True, or only offer them if the form has others."""
    typed, unreadable = _rules_in_form(data)
    if not rules or (rules == typed and not unreadable):
        return False
    if typed or unreadable:
        draft.offers |= _rules_as_fields(rules)
        return False
    _put_rules(data, rules)
    return True


def _copy_abnf_from_syntax(draft: Draft, data: QueryDict) -> bool:
    """Copy any valid ABNF in Syntax to the grammar field, if that is empty. Return True if done."""
    if field_text(data, "abnf").strip():
        return False
    abnf = find_abnf(clean_text(field_text(data, "syntax")))
    nid = draft.nid if draft.request.revises else field_text(data, "nid")
    if not abnf or has_errors(check_rules(Rules(abnf), nid)):
        return False
    data["abnf"] = abnf
    return True


def _reading_findings(draft: Draft, reading: Reading) -> Iterator[Finding]:
    revised = draft.request.revises
    nid = reading.template.nid
    if revised and nid and nid != revised.nid:
        message = f"The document is for “{nid}”, and this revises “{revised}”. Is it the right one?"
        yield Finding("nid-changed", "warning", "nid", message, "6.2")
    # The registry sets the version and the date itself, so findings about them do not matter.
    yield from (each for each in reading.findings if each.field not in ("version", "date"))


def _text_by_field(reading: Reading) -> dict[str, str]:
    """Return the text of each of the template's fields, without the unplaced text."""
    nid = reading.template.nid if reading.kind == "formal" else PLACEHOLDER_NID
    texts = {"nid": nid, "title": reading.title, **with_cited_grammar(reading).texts()}
    return texts | {ADDITIONAL: texts[ADDITIONAL].removesuffix(reading.unplaced).rstrip()}


def _rules_as_fields(rules: Rules) -> dict[str, str]:
    """Return the rules as the form's fields hold them. The form always has a kind of resolver."""
    typed = rules_as_typed(rules)
    return typed | {"resolver_kind": typed["resolver_kind"] or "url"}


def _rules_in_form(data: QueryDict) -> tuple[Rules, list[Finding]]:
    """Return the rules in the form, and an error for each of their fields that cannot be parsed."""
    return read_typed_rules({key: clean_text(field_text(data, key)) for key in RULE_LABELS})


def _put_rules(data: QueryDict, rules: Rules) -> None:
    for key, text in _rules_as_fields(rules).items():
        data[key] = text
