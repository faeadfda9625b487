"""Guess what each part of a typed pattern holds, from the part's name and from example names.

The pattern, such as `{country}:{year}`, has been read into a *design*, which lists the parts and
the fixed text between them. What a part holds is its *content*, and a Part's `holds` is that
content's key, such as "digits". The default is "word", and "check" is a check digit for the part
before it.

A part's name is only a hint. It lets `{year}` hold a year even if there are no examples.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from .design import MOST_SHAPES, Design, Part
from .example_names import nss_of
from .narrowest_content import CASELESS, has_form_of, narrowest_part

# For each content, the words that suggest it in the name of a part.
_HINT_WORDS = {
    "uuid": "uuid guid",
    "check": "check checksum checkdigit",
    "country": "country cc",
    "year": "year yyyy",
    "date": "date day",
    "compact-date": "yyyymmdd",
    "dotted": "version",
    "domain": "domain host hostname fqdn",
    "digits": "number num no nr serial sequence seq digits",
    "anything": "path rest",
}


def guess_contents(design: Design, examples: Sequence[str]) -> Design:
    """Fill in what each part holds, from its name and from the examples that fit the pattern."""
    cut_examples = [_texts_by_part(design, nss_of(example)) for example in examples]
    for index, part in enumerate(design.parts):
        texts = [cut[part.name] for cut in cut_examples if cut.get(part.name)]
        hint = _content_suggested_by(part.name)
        follows_digits = index > 0 and design.parts[index - 1].holds == "digits"
        if hint == "check" and not follows_digits:
            hint = "word"  # A check digit needs digits before it, so use the default content.
        guess = _guess_part(hint, texts)
        design = design.with_part(index, replace(guess, name=part.name, lead=part.lead))
    return design


def _texts_by_part(design: Design, nss: str) -> dict[str, str]:
    """Cut an NSS at the design's fixed text, and return each part's text. Return {} on failure."""
    # A shape is the design with each of its optional parts either present or absent. A part's
    # `lead` is the fixed text before it, and `tail` is the fixed text at the end.
    for shape in map(Design.of, islice(design.shapes(), MOST_SHAPES)):
        leads = [part.lead for part in shape.parts]
        if not leads or not all(leads[1:]):
            continue  # Without fixed text between two parts, there is no telling where to cut.
        if not (nss.startswith(leads[0]) and nss.endswith(shape.tail)):
            continue
        rest = nss.removeprefix(leads[0]).removesuffix(shape.tail)
        texts = []  # For `{a}:{b}-{c}` and "x:y-z", this becomes ["x", "y"], and `rest` is "z".
        for lead in leads[1:]:
            text, _, rest = rest.partition(lead)
            texts.append(text)
        if rest:  # If a lead was missing from the NSS, `partition` has left `rest` empty.
            return dict(zip((part.name for part in shape.parts), [*texts, rest], strict=True))
    return {}


def _content_suggested_by(part_name: str) -> str:
    """Return the content that a part's name suggests: "serialNo" suggests "digits"."""
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", part_name)}
    for holds, hint_words in _HINT_WORDS.items():
        if words.intersection(hint_words.split()):
            return holds
    return "word"


def _guess_part(hint: str, texts: list[str]) -> Part:
    """Return a part that fits the example texts. The caller sets the part's name.

    `hint` is the content that the part's name suggests. The texts decide, unless there are none or
    they would mislead in one of the three ways below.
    """
    if not texts:
        return Part("", holds=hint, case_counts=hint not in CASELESS)
    if hint == "check":
        return Part("", holds=hint)  # A check digit looks like any other digit.
    if hint == "domain" and all(has_form_of(text, hint) for text in texts):
        return Part("", holds=hint)  # `narrowest_part` knows only the commonest endings.
    guess = narrowest_part(texts)
    if hint == "digits" and guess.holds in ("year", "compact-date"):
        return Part("", holds=hint)  # a number that only happens to look like a year or a date
    return guess
