"""Make up names that a design accepts, and near misses that it refuses."""

from collections.abc import Iterator, Mapping
from itertools import cycle, islice

from urnkit.grammar.rules.validators import VALIDATORS

from .contents import SCHEMES
from .design import Design, Part

_USUAL_LENGTH = 5


def passing(design: Design) -> list[str]:
    """Return an NSS with every part and, if that differs, one with only the required parts."""
    samples = _samples(design)
    return list(dict.fromkeys([_spell(design, samples), _spell(design, samples, full=False)]))


def near_misses(design: Design) -> Iterator[str]:
    """Yield NSSs that are wrong in one part. Another reading of the grammar may accept some."""
    samples = _samples(design)
    for part in design.parts:
        for text in _wrong(part, samples[part.name]):
            yield _spell(design, samples | {part.name: text})
    required = [part for part in design.parts if not part.optional]
    if required[1:]:
        yield _spell(design, samples | {required[-1].name: ""}, full=False).rstrip(":-._/")


def _spell(design: Design, texts: Mapping[str, str], full: bool = True) -> str:
    return "".join(
        item if isinstance(item, str) else texts[item.name]
        for stretch in design.stretches()
        if full or not stretch.optional
        for item in stretch.items
    )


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
