"""The classes that hold a namespace's machine-readable rules, and their JSON form.

Each `from_dict` checks only the shape of the data, and raises ValueError if that is wrong. Its
`where` argument names the item in that error. `lint.check_rules` judges the content.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

RESOLVER_KINDS = ("url", "rfc2169")


class Step(NamedTuple):
    """One validator or transform, such as "ignore-characters number -"."""

    name: str
    part: str | None = None  # the ABNF rule whose text it works on, or None for the whole NSS
    arguments: tuple[tuple[str, str], ...] = ()  # (key, value) pairs, such as ("characters", "-")

    @classmethod
    def from_dict(cls, data: object, where: str = "A step") -> Self:
        if not isinstance(data, Mapping):
            raise ValueError(f"{where} must be an object with “name” and “part”.")
        name = _text(data.get("name"), f"{where}: “name”")
        if not name:
            raise ValueError(f"{where} needs a “name”.")
        part = _text(data.get("part"), f"{where}: “part”")
        arguments = sorted(
            (str(key), _text(value, f"{where}: “{key}”"))
            for key, value in data.items()
            if key not in ("name", "part")
        )
        return cls(name, None if part.upper() in ("", "NSS") else part, tuple(arguments))

    @property
    def argument(self) -> str:
        """The value of the step's argument, or "". A valid step has at most one argument."""
        if not self.arguments:
            return ""
        _, value = self.arguments[0]
        return value

    def as_dict(self) -> dict[str, Any]:
        return {"name": self.name, "part": self.part, **dict(self.arguments)}


class Advice(NamedTuple):
    """A test that a name should pass. A name that fails it gets `message` as a warning."""

    step: Step
    message: str = ""

    @classmethod
    def from_dict(cls, data: object, where: str = "Advice") -> Self:
        if not isinstance(data, Mapping):
            raise ValueError(f"{where} must be an object with “name”, “part” and “message”.")
        step = {key: value for key, value in data.items() if key != "message"}
        return cls(Step.from_dict(step, where), _text(data.get("message"), f"{where}: “message”"))

    def as_dict(self) -> dict[str, Any]:
        return self.step.as_dict() | {"message": self.message}


class Resolver(NamedTuple):
    """Says how to turn a name into an address.

    If `kind` is "url", `template` is a URL with placeholders, such as https://example.org/{year}.
    If `kind` is "rfc2169", it is the address of another service that resolves the name.
    """

    kind: str
    template: str

    @classmethod
    def from_dict(cls, data: object) -> Self:
        if not isinstance(data, Mapping) or set(data) != {"kind", "template"}:
            raise ValueError("“resolver” must be an object with “kind” and “template”.")
        if data["kind"] not in RESOLVER_KINDS:
            raise ValueError("The resolver's “kind” must be “url” or “rfc2169”.")
        return cls(data["kind"], _text(data["template"], "The resolver's “template”"))


@dataclass(frozen=True, slots=True)
class Rules:
    """A namespace's machine-readable rules. `check_rules` judges their content."""

    abnf: str = ""
    examples: tuple[str, ...] = ()
    counterexamples: tuple[str, ...] = ()
    validators: tuple[Step, ...] = ()
    equivalence: tuple[Step, ...] = ()
    resolver: Resolver | None = None
    advice: tuple[Advice, ...] = ()

    def __hash__(self) -> int:
        # Every check of a URN looks these rules up in a cache, so hashing must be fast. Hashing
        # only the ABNF is, because Python stores a string's hash.
        return hash(self.abnf)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any] | None) -> Self:
        if data is None:
            return cls()
        if not isinstance(data, Mapping):
            raise ValueError("The rules must be an object.")
        keys = [field.name for field in fields(cls)]
        for key in data:
            if key not in keys:
                raise ValueError(f"The rules have no key “{key}”. Use {', '.join(keys)}.")
        resolver = data.get("resolver")
        return cls(
            _text(data.get("abnf"), "“abnf”"),
            _texts(data, "examples"),
            _texts(data, "counterexamples"),
            _steps(data, "validators"),
            _steps(data, "equivalence"),
            Resolver.from_dict(resolver) if resolver else None,
            tuple(Advice.from_dict(item, where) for item, where in _items(data, "advice")),
        )

    def as_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "abnf": self.abnf,
            "examples": list(self.examples),
            "counterexamples": list(self.counterexamples),
            "validators": [step.as_dict() for step in self.validators],
            "equivalence": [step.as_dict() for step in self.equivalence],
            "resolver": self.resolver._asdict() if self.resolver else None,
        }
        # Older stored rules have no "advice" key. Leave it out when it is empty, so that the result
        # still equals what was stored.
        if self.advice:
            data["advice"] = [advice.as_dict() for advice in self.advice]
        return data

    def __bool__(self) -> bool:
        lists = (self.examples, self.counterexamples, self.validators, self.equivalence)
        return bool(self.abnf.strip() or self.resolver or self.advice or any(lists))


def _text(value: object, where: str) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        raise ValueError(f"{where} must be a string.")
    return value


def _items(data: Mapping[str, Any], key: str) -> list[tuple[object, str]]:
    """Return each item of the list under `key`, with the words that name it in an error."""
    items = data.get(key)
    if items is None:
        return []
    if not isinstance(items, list | tuple):
        raise ValueError(f"“{key}” must be a list.")
    return [(item, f"Item {number} of “{key}”") for number, item in enumerate(items, 1)]


def _texts(data: Mapping[str, Any], key: str) -> tuple[str, ...]:
    return tuple(_text(item, where) for item, where in _items(data, key))


def _steps(data: Mapping[str, Any], key: str) -> tuple[Step, ...]:
    return tuple(Step.from_dict(item, where) for item, where in _items(data, key))
