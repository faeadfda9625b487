"""The Registry class: a set of namespaces, with methods to check, compare and find URNs.

`IANA` is the registry that ships with urnkit. Functions such as `urnkit.check` are its methods.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from .bundle import read_bundle
from .grammar import (
    NamePattern,
    RegisteredNamespace,
    Verdict,
    builtin_rules,
    check_urn,
    compare_urns,
    resolve,
)
from .grammar.matching.matcher import Matcher
from .mentions.finder import Finder, Found
from .nids import IANA_INDEX_DATE, iana_facts
from .urn import Finding, NidSet, is_nid

if TYPE_CHECKING:
    from .registration import Reading


class Registry:
    """A set of namespaces with their rules, as they were on `date`.

    Use `urnkit.IANA`, or call `Registry.load` for a site's own. `entries` maps each NID, in lower
    case, to its namespace.
    """

    def __init__(self, entries: Mapping[str, RegisteredNamespace], day: date) -> None:
        self.entries = entries
        self.date = day

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a bundle: the file of namespaces that a site serves at /api/v1/bundle/.

        Raise BadBundle if the file cannot be used.
        """
        entries, day = read_bundle(path)
        return cls(entries, day)

    def __deepcopy__(self, memo: object) -> Self:
        """Return the registry itself, since it never changes.

        Django deep-copies a form's fields, and would otherwise copy any registry that they use.
        """
        return self

    def __repr__(self) -> str:
        return f"<Registry of {len(self.entries)} namespaces on {self.date}>"

    @property
    def nids(self) -> list[str]:
        return sorted(self.entries)

    def check(self, text: str) -> Verdict:
        """Return the verdict on any string."""
        return check_urn(text, self.entries)

    def equivalent(self, a: str, b: str) -> bool:
        """Return whether two URNs are the same name under their namespace's rules.

        Raise URNSyntaxError if either is malformed.
        """
        return bool(compare_urns(a, b, self.entries)["equivalent"])

    def locate(self, urn: str) -> str:
        """Return the URL that the namespace's resolver gives for a URN, or raise Unresolvable."""
        return resolve(urn, self.entries).url

    def pattern(self, nid: str) -> NamePattern | None:
        """Return a namespace's grammar as a regular expression and as ABNF, or None if it has none.

        Raise LookupError if the NID is not registered.
        """
        entry = self.entries.get(nid.lower()) if is_nid(nid) else None
        if entry is None:
            raise LookupError(f"“{nid}” is not a registered NID. Give one such as “isbn”.")
        return entry.pattern

    def find(self, text: str) -> list[Found]:
        """Return each URN in a text, valid or not.

        Text that only looks like a name, such as "urn:uuid:{id}" or "urn:isbn:", is left out.
        """
        return list(Finder(self.entries).find([text]))

    def lint_template(
        self,
        reading: "Reading",
        *,
        published: bool = False,
        previous: "Reading | None" = None,
        requested: Iterable[str] = (),
    ) -> list[Finding]:
        """Return the findings on one of the registration templates that `read_document` returned.

        - `published` says that the template is already registered, so it is judged more leniently.
        - `previous` is the earlier version of the template, if this one is a revision.
        - `requested` holds the lower-case NIDs that other open requests ask for. A template that
          asks for one of them gets a warning.
        """
        # Imported here because it is large, and would slow the start of a program that checks URNs.
        from .registration import lint_reading

        return lint_reading(
            reading,
            registered=self._nid_set,
            requested=set(requested),
            published=published,
            previous=previous.template if previous else None,
            previous_rules=previous.rules if previous else None,
        )

    @cached_property
    def _nid_set(self) -> NidSet:
        return NidSet(self.entries)


class _NamespaceWithMatcher(RegisteredNamespace):
    """A namespace that keeps its matcher, the compiled form of its rules, once it is built.

    Ordinary namespaces share a bounded cache of matchers, because a site may have thousands. IANA
    has so few namespaces that all their matchers can be kept.
    """

    @cached_property
    def matcher(self) -> Matcher | None:
        return super().matcher


class _IanaEntries(Mapping[str, RegisteredNamespace]):
    """IANA's namespaces by NID. Each one's rules are loaded when it is first asked for."""

    def __init__(self) -> None:
        self._loaded: dict[str, RegisteredNamespace] = {}

    def get(self, nid: str, default: Any = None) -> Any:
        try:
            return self._loaded[nid]
        except KeyError:
            rules = builtin_rules(nid)
            if not rules and nid not in iana_facts():  # Its keys are all of IANA's NIDs.
                return default
        return self._loaded.setdefault(nid, _NamespaceWithMatcher(nid, rules=rules, origin="iana"))

    def __getitem__(self, nid: str) -> RegisteredNamespace:
        entry = self.get(nid)
        if entry is None:
            raise KeyError(nid)
        return entry  # type: ignore[no-any-return]

    def __iter__(self) -> Iterator[str]:
        return iter(iana_facts())

    def __len__(self) -> int:
        return len(iana_facts())


IANA = Registry(_IanaEntries(), IANA_INDEX_DATE)
