"""Make up names that a design accepts, and near misses that it refuses.

They become the examples and counterexamples of the rules. For a date, "2024-03-19" passes and
"2024-02-30" is a near miss.

A *design* lists the parts of a name and what each holds. A *group* is a pair of square brackets in
it, which a name may leave out. A part's `content` has sample texts, and `content.asks` lists the
choices that the part has, such as "length" or the "scheme" of a check digit.

Two kinds of part have a scheme. A "checked" part is a number that ends in its own check digit, and
a "check" part is only a check digit, for the part before it.
"""

from collections.abc import Iterator, Mapping
from itertools import cycle, islice

from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.validators import VALIDATORS

from .contents import SCHEMES
from .design import CLOSE, MOST_SHAPES, OPEN, Design, Part
from .faults import DesignFault
from .write_rules import write_rules

_USUAL_LENGTH = 5


def valid_samples(design: Design) -> list[str]:
    """Return an NSS with every part and, if that differs, one with only the required parts."""
    samples = _samples(design)
    return list(dict.fromkeys(_spell(each, samples) for each in (design, _required_only(design))))


def near_misses(design: Design) -> Iterator[str]:
    """Yield NSSs that are wrong in one part.

    The grammar may still accept some of them by dividing the text differently, so the caller must
    test them.
    """
    samples = _samples(design)
    for part in design.parts:
        for text in _wrong_texts(part, samples[part.name]):
            yield _spell(design, samples | {part.name: text})
    required = _required_only(design)
    if len(required.parts) > 1:  # Leave out the last required part.
        yield _spell(required, samples | {required.parts[-1].name: ""}).rstrip(":-._/")


def confusions(design: Design) -> Iterator[DesignFault]:
    """Yield a fault for each optional part whose validator would judge another part's text.

    In `{a}[:{date}][:{b}]`, a name without a date may have a `b` that looks like one. The validator
    of dates would then refuse a good name.
    """
    rules = write_rules(design)
    samples = _samples(design)
    for index, part in enumerate(design.parts):
        around = design.groups_around(index)  # the innermost first, or [] for a required part
        has_validator = bool(part.content.validator) or "scheme" in part.content.asks
        if not (around and has_validator):
            continue
        with_part = Matcher(rules, "")
        without_part = Matcher(write_rules(design.without([around[0]])), "")
        # Give this part a text that its validator refuses. If the design without the part accepts
        # such a name, then the text could belong to another part, and the name is refused wrongly.
        wrong = samples | {part.name: next(_wrong_texts(part, samples[part.name]))}
        for shape in islice(design.shapes(), MOST_SHAPES):  # each choice of groups
            nss = _spell(Design.of(shape), wrong)
            if without_part.accepts(nss) and not with_part.accepts(nss):
                message = (
                    f"When this part is left out, another could be taken for it, as in “{nss}”. "
                    "Give it fixed text of its own, or nest the brackets: {a}[:{b}[:{c}]]"
                )
                yield DesignFault(index, "optional", message)
                break


def _required_only(design: Design) -> Design:
    return design.without(design.groups())


def _spell(design: Design, texts: Mapping[str, str]) -> str:
    """Return the NSS in which each part has the text that `texts` gives for its name."""
    items = (item for item in design.items() if item not in (OPEN, CLOSE))
    return "".join(item if isinstance(item, str) else texts[item.name] for item in items)


def _samples(design: Design) -> dict[str, str]:
    """Return a valid text for each part, by the part's name."""
    samples: dict[str, str] = {}
    previous_text = ""
    for part in design.parts:
        if part.holds == "check":
            text = _check_digits(previous_text, part.scheme)
        elif part.holds == "list":
            text = part.values[0]
        elif "length" in part.content.asks:
            least, most = part.bounds
            length = max(least, _USUAL_LENGTH)
            if most is not None:
                length = min(length, most)
            text = _of_length(part, length)
        else:
            text = part.content.sample
        samples[part.name] = text
        previous_text = text
    return samples


def _of_length(part: Part, length: int) -> str:
    """Return a sample of this length. A "checked" part's sample ends in the right check digits."""
    text = "".join(islice(cycle(part.content.sample), length))
    if part.holds != "checked":
        return text
    stem = text[: -SCHEMES[part.scheme].width]
    return stem + _check_digits(stem, part.scheme)


def _check_digits(digits: str, scheme: str) -> str:
    """Return the check for these digits, found by trying each ending on the validator."""
    if SCHEMES[scheme].width == 1:
        endings = list("0123456789X")
    else:
        endings = [f"{number:02}" for number in range(2, 99)]  # MOD 97-10 uses 02 to 98.
    return next(end for end in endings if VALIDATORS[scheme].flaw(digits + end, "") is None)


def _wrong_texts(part: Part, sample: str) -> Iterator[str]:
    """Yield texts that the part must refuse: mistyped, too long, or with a leading zero.

    `content.wrong` is one forbidden character if the part has a length, such as "x" for digits.
    Otherwise it is a whole wrong text, such as "2024-02-30" for a date.
    """
    content = part.content
    has_length = "length" in content.asks
    if "scheme" in content.asks:
        other_digit = "1" if sample[-1] == "0" else "0"
        yield sample[:-1] + other_digit
    elif content.wrong and has_length:
        yield sample[:-1] + content.wrong
    elif content.wrong:
        yield content.wrong
    if has_length and part.most:
        yield _of_length(part, part.most + 1)
    if part.leading_zeros == "refused":
        yield "0" + (sample[:-1] if has_length else sample)
