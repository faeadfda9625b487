"""Make up names that a design accepts, and near misses that it refuses."""

from collections.abc import Iterator, Mapping
from itertools import cycle, islice

from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.validators import VALIDATORS

from .contents import SCHEMES
from .design import CLOSE, MOST_SHAPES, OPEN, Design, Part
from .write_rules import write_rules

_USUAL_LENGTH = 5


def passing(design: Design) -> list[str]:
    """Return an NSS with every part and, if that differs, one with only the required parts."""
    samples = _samples(design)
    return list(dict.fromkeys(_spell(each, samples) for each in (design, _barest(design))))


def near_misses(design: Design) -> Iterator[str]:
    """Yield NSSs that are wrong in one part. Another reading of the grammar may accept some."""
    samples = _samples(design)
    for part in design.parts:
        for text in _wrong(part, samples[part.name]):
            yield _spell(design, samples | {part.name: text})
    barest = _barest(design)
    if barest.parts[1:]:
        yield _spell(barest, samples | {barest.parts[-1].name: ""}).rstrip(":-._/")


def confusions(design: Design) -> Iterator[tuple[int, str, str]]:
    """Yield a fault for each optional part whose validator would judge another part's text."""
    rules, samples = write_rules(design), _samples(design)
    for index, part in enumerate(design.parts):
        around = design.groups_around(index)
        if not (around and (part.content.validator or "scheme" in part.content.asks)):
            continue
        whole, rest = Matcher(rules, ""), Matcher(write_rules(design.without(around[:1])), "")
        wrong = samples | {part.name: next(_wrong(part, samples[part.name]))}
        for shape in islice(design.shapes(), MOST_SHAPES):
            if rest.accepts(nss := _spell(Design.of(shape), wrong)) and not whole.accepts(nss):
                message = (
                    f"When this part is left out, another could be taken for it, as in “{nss}”. "
                    "Give it fixed text of its own, or nest the brackets: {a}[:{b}[:{c}]]"
                )
                yield index, "optional", message
                break


def _barest(design: Design) -> Design:
    return design.without(design.groups())


def _spell(design: Design, texts: Mapping[str, str]) -> str:
    items = (item for item in design.items() if item not in (OPEN, CLOSE))
    return "".join(item if isinstance(item, str) else texts[item.name] for item in items)


def _samples(design: Design) -> dict[str, str]:
    samples: dict[str, str] = {}
    text = ""
    for part in design.parts:
        if part.holds == "check":
            text = _check(text, part.scheme)
        elif part.holds == "list":
            text = part.values[0]
        elif "length" in part.content.asks:
            least, most = part.bounds
            text = _of_length(part, min(max(least, _USUAL_LENGTH), most or least + _USUAL_LENGTH))
        else:
            text = part.content.sample
        samples[part.name] = text
    return samples


def _of_length(part: Part, length: int) -> str:
    text = "".join(islice(cycle(part.content.sample), length))
    if part.holds != "checked":
        return text
    stem = text[: -SCHEMES[part.scheme].width]
    return stem + _check(stem, part.scheme)


def _check(digits: str, scheme: str) -> str:
    endings: list[str] = (
        [*"0123456789X"] if SCHEMES[scheme].width == 1 else [f"{n:02}" for n in range(2, 99)]
    )
    return next(end for end in endings if VALIDATORS[scheme].flaw(digits + end, "") is None)


def _wrong(part: Part, sample: str) -> Iterator[str]:
    content = part.content
    if "scheme" in content.asks:
        yield sample[:-1] + ("1" if sample[-1] == "0" else "0")
    elif content.wrong:
        yield sample[:-1] + content.wrong if "length" in content.asks else content.wrong
    if "length" in content.asks and part.most:
        yield _of_length(part, part.most + 1)
    if part.leading_zeros == "refused":
        yield "0" + sample[:-1] if "length" in content.asks else "0" + sample
