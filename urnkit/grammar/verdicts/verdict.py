"""The Verdict: everything that checking one string has found out.

Its status is one of these:

- "malformed": the string is not a URN by RFC 8141 §2.
- "unregistered": it is well-formed, but its NID is not registered.
- "registered": its NID is registered, and the namespace has no rules that can decide more.
- "conforming" or "nonconforming": the namespace's rules accept it, or refuse it.
"""

from typing import Any, Literal, TypeAlias

from urnkit.grammar.automata.re2_pattern import Groups, Spans
from urnkit.grammar.matching.matcher import Matcher, equivalence_key, parts_of
from urnkit.urn import URN, Finding, display
from urnkit.urn.legacy import ALL_SYNTAXES, older_syntaxes
from urnkit.urn.limits import URN_LENGTH

Status: TypeAlias = Literal[
    "malformed", "unregistered", "registered", "conforming", "nonconforming"
]
_VALID_STATUSES = ("registered", "conforming")
# The keys of the API's reply, in order. `as_dict` copies this, which is much faster than building a
# new dictionary.
_EMPTY_REPLY: dict[str, Any] = {
    "input": None,
    "valid": False,
    "status": None,
    "nid": None,
    "origin": None,
    "nss": None,
    "r_component": None,
    "q_component": None,
    "f_component": None,
    "normalized": None,
    "display": None,
    "equivalence_key": None,
    "parts": None,
    "accepted_by": None,
    "findings": None,
    "name": None,
    "branch": None,
}


class Verdict:
    """The verdict on one string. If the string is malformed, `nid` and `nss` are None.

    The parts, the equivalence key and the other properties are worked out only when they are asked
    for. The last four arguments of the constructor are:

    - `urn`: the parsed URN. It is None for a *plain* name, which has no escapes, components or
      unusual characters, and so was never fully parsed.
    - `origin`: "iana" or "local", for where the namespace was registered.
    - `matcher`: the namespace's compiled rules, if it has any.
    - `groups`: where the parts lie in the NSS, as the matcher found them.
    """

    __slots__ = (
        "_groups",
        "_matcher",
        "_urn",
        "findings",
        "input",
        "nid",
        "nss",
        "origin",
        "status",
    )

    def __init__(
        self,
        text: str,
        status: Status,
        findings: list[Finding],
        nid: str | None = None,
        nss: str | None = None,
        urn: URN | None = None,
        origin: str | None = None,
        matcher: Matcher | None = None,
        groups: Groups | None = None,
    ) -> None:
        self.input = text
        self.status = status
        self.findings = findings
        self.nid = nid
        self.nss = nss
        self.origin = origin
        self._urn = urn
        self._matcher = matcher
        self._groups = groups

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: {self.input!r}>"

    def __bool__(self) -> bool:
        """Return whether the URN is valid, so that `if check(text):` works as expected."""
        return self.valid

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Verdict) and self.as_dict() == other.as_dict()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the results, and not the compiled rules behind them."""
        arguments = (
            self.input,
            self.status,
            self.findings,
            self.nid,
            self.nss,
            self._urn,
            self.origin,
        )
        return _UnpickledVerdict, (self.parts, self.equivalence_key, *arguments)

    @property
    def valid(self) -> bool:
        return self.status in _VALID_STATUSES

    @property
    def assigned_name(self) -> str:
        return f"urn:{self.nid}:{self.nss}"

    @property
    def r_component(self) -> str | None:
        return self._urn.r_component if self._urn else None

    @property
    def q_component(self) -> str | None:
        return self._urn.q_component if self._urn else None

    @property
    def f_component(self) -> str | None:
        return self._urn.f_component if self._urn else None

    @property
    def normalized(self) -> str | None:
        if self.nid is None:
            return None
        return str(self._urn) if self._urn else self.assigned_name

    @property
    def display(self) -> str | None:
        """The URN as it should be shown to a person."""
        return display(str(self._urn)) if self._urn else self.normalized

    @property
    def accepted_by(self) -> list[str]:
        """Which syntaxes of URNs accept the string: "rfc8141", "rfc2141" and "draft-06"."""
        if self.nid is None:  # RFC 8141 refuses the string.
            return older_syntaxes(self.input) if len(self.input) <= URN_LENGTH else []
        if self._urn is None:  # All three accept a plain name.
            return [*ALL_SYNTAXES]
        return ["rfc8141", *older_syntaxes(self.input)]

    @property
    def parts(self) -> dict[str, str]:
        """The text of each part that its namespace's grammar names."""
        return parts_of(self.nss or "", self._spans())

    @property
    def equivalence_key(self) -> str | None:
        """The text that all equivalent names share."""
        if self.nid is None or self.nss is None:
            return None
        return equivalence_key(self.nid, self.nss, self._matcher, self._spans())

    def _spans(self) -> Spans | None:
        """Return each part's name, start and end, or None if no grammar matched the NSS."""
        if self._groups is None or self._matcher is None or self._matcher.language is None:
            return None
        return self._matcher.language.pattern.spans_in(self._groups)

    def as_dict(self) -> dict[str, Any]:
        """Return the verdict with the keys of the API, ready for JSON.

        "name" and "branch" stay None here, since only a site has the records to fill them in.
        """
        # Every reply to a check is made here, so speed matters. This avoids most of the properties,
        # because they would repeat each other's work.
        reply = _EMPTY_REPLY.copy()
        reply["input"] = self.input
        reply["status"] = self.status
        reply["findings"] = [each.as_dict() for each in self.findings] if self.findings else []
        nid, nss, urn = self.nid, self.nss, self._urn
        if nid is None or nss is None:
            reply["parts"] = {}
            reply["accepted_by"] = self.accepted_by
            return reply

        reply["valid"] = self.status in _VALID_STATUSES
        reply["nid"] = nid
        reply["origin"] = self.origin
        reply["nss"] = nss
        if urn is None:
            reply["normalized"] = reply["display"] = f"urn:{nid}:{nss}"
            reply["accepted_by"] = [*ALL_SYNTAXES]
        else:
            reply["r_component"] = urn.r_component
            reply["q_component"] = urn.q_component
            reply["f_component"] = urn.f_component
            reply["normalized"] = normalized = str(urn)
            reply["display"] = display(normalized)
            reply["accepted_by"] = self.accepted_by
        spans = self._spans()
        reply["equivalence_key"] = equivalence_key(nid, nss, self._matcher, spans)
        reply["parts"] = parts_of(nss, spans) if spans else {}
        return reply


class _UnpickledVerdict(Verdict):
    """A verdict that was pickled or copied. It has no matcher, so it stores its parts and key."""

    def __init__(self, parts: dict[str, str], key: str | None, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._parts = parts
        self._key = key

    parts = property(lambda self: self._parts)
    equivalence_key = property(lambda self: self._key)

    def as_dict(self) -> dict[str, Any]:
        return super().as_dict() | {"equivalence_key": self._key, "parts": self._parts}
