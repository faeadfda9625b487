"""Decide what a row makes of a new name, or changes in a recorded one."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from namespaces.models import Branch, Column, Depositor
from namespaces.models.name_fields import BLANK, TOMBSTONE
from namespaces.names.addresses import as_uri, resolved_here
from namespaces.names.grammars import Grammars
from namespaces.names.reading.columns import by_heading, columns_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused, SiteHeld
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .address_moves import AddressMove
from .deposits import NOTHING_YET, Addresses
from .doubts import doubt_about
from .move_rules import NO_RULES, BranchMoveRules, MoveRules
from .owners import taken_over
from .problems import BadRow, RowWarning
from .rows import KeyedRow, key_and_fault, read_name
from .storage import Record
from .values import fitted_to

CREATED, UPDATED, UNCHANGED = "created", "updated", "unchanged"


class WriteOptions(NamedTuple):
    """How a write treats its rows."""

    update: bool = False  # it may change recorded names
    only_update: bool = False  # it creates none
    from_file: bool = False
    undoes: bool = False  # it puts back what was there, so it may reinstate
    on_request: bool = False  # a request for the name has settled who may write it
    reason: str = ""  # for each name that it withdraws with none
    declares: tuple[str, ...] = ()  # the headings that become columns where a branch lacks them
    as_depositor: bool = False  # someone who is both writes as the depositor, where that can
    move: AddressMove | None = None  # it does this to each name, and nothing else
    priorities: Mapping[str, int] = {}  # by address, to be kept for the DNB's API
    allow_doubtful: bool = False  # names that look like slips are meant
    # How this writer can say so, to complete "If it is meant, …"
    how_to_allow: str = "a maintainer can add it on the branch’s page"


class PlannedWrite(NamedTuple):
    """What will be done for one row. `values` is all of a new name, or what changes in an old."""

    keyed: KeyedRow
    outcome: str
    values: Record
    name: KnownName | None = None
    old: Record = {}  # its state, and what `values` replaces
    advice: Sequence[RowWarning] = ()
    branch: Branch | None = None
    is_repeat: bool = False  # an earlier row says exactly the same
    depositor: Depositor | None = None  # unless a maintainer writes

    @property
    def urn(self) -> str:
        return self.name.urn if self.name else self.keyed.row.urn

    @property
    def publishes(self) -> bool:
        """Whether it makes a name public, which cannot be undone."""
        was_private = self.old.get("state", "reserved") == "reserved"
        return bool(was_private and self.values.get("state", "reserved") != "reserved")


class BranchRules:
    """What one branch allows, for one write. `lacking` gathers the headings to declare in it."""

    def __init__(
        self, snapshot: NamespaceSnapshot, branch: Branch, options: WriteOptions, today: str
    ) -> None:
        self.snapshot, self.branch, self.options, self.today = snapshot, branch, options, today
        self.grammars = Grammars(snapshot.branches.enclosing(branch.prefix))
        self.lacking: dict[str, bool] = {}  # and whether any row has a value there

    @cached_property
    def columns(self) -> dict[str, Column]:
        return by_heading(columns_of(self.branch))

    @cached_property
    def _required(self) -> list[Column]:
        return [each for each in self.columns.values() if each.required and not self.options.undoes]

    @cached_property
    def _moves(self) -> BranchMoveRules:
        return BranchMoveRules(self.branch)

    def moves_at(self, key: str, depositor: Depositor | None) -> MoveRules:
        return self._moves.at(key, depositor) if self.snapshot.has_move_rules else NO_RULES

    def for_new(self, keyed: KeyedRow, said: Record, depositor: Depositor | None) -> PlannedWrite:
        if self.options.only_update:
            raise BadRow("not-recorded", f"{keyed.row.urn} is not recorded, so it is not updated.")
        if self.branch.awaits_list and not self.options.from_file:
            message = (
                f"{self.branch} has changed hands, and takes no new names until a maintainer has "
                "uploaded its list and confirmed that."
            )
            raise BadRow("list-not-loaded", message)
        self._require_may_give(keyed)
        advice = list[RowWarning]()
        values = BLANK | self._with_addresses(keyed.key, said, NOTHING_YET, depositor, advice)
        if depositor:
            values["depositor_id"] = depositor.pk
        values["fields"] = self._own_values(said["fields"], {}, advice) if "fields" in said else {}
        if "assigned" not in values:
            is_new = values["state"] != "reserved" and not self.options.from_file
            values["assigned"] = self.today if is_new else ""
        if values["state"] == "withdrawn":
            values["standing"] = ""
        self._require_consistent(keyed, values, values)
        return PlannedWrite(
            keyed, CREATED, values, advice=advice, branch=self.branch, depositor=depositor
        )

    def for_recorded(
        self,
        keyed: KeyedRow,
        said: Record,
        known: KnownName,
        old: Record,
        depositor: Depositor | None = None,
    ) -> PlannedWrite:
        advice = list[RowWarning]()
        # Without an update, silence says "empty": otherwise a bare URN would match anyone's name.
        said = said if self.options.update else BLANK | said
        taken: Record = {}
        if self.options.update and not self.options.move:
            moves = self.moves_at(known.key, depositor)
            taken = taken_over(depositor, old, moves, said.get("urls", ()))
        said = taken | self._with_addresses(known.key, said, old | taken, depositor, advice)
        if "fields" in said:
            said = said | {"fields": self._own_values(said["fields"], old["fields"], advice)}
        if said.get("state", old["state"]) == "withdrawn":
            said = said | {"standing": ""}
        changes = {key: value for key, value in said.items() if old[key] != value}
        if "urls" in changes and changes["urls"] == list(map(as_uri, old["urls"])):
            del changes["urls"]
        if not changes:
            return PlannedWrite(keyed, UNCHANGED, {}, known, advice=advice)
        self._require_may_change(keyed, known, changes, depositor)
        if "state" in changes and known.state == "reserved":
            self._require_may_give(keyed)
            changes["assigned"] = changes.get("assigned") or self.today
        self._require_consistent(keyed, old | changes, changes, old["fields"])
        replaced = {key: old[key] for key in ("state", *changes)}
        return PlannedWrite(
            keyed, UPDATED, changes, known, replaced, advice, self.branch, depositor=depositor
        )

    def _with_addresses(
        self,
        key: str,
        said: Record,
        old: Record,
        depositor: Depositor | None,
        advice: list[RowWarning],
    ) -> Record:
        """Return the row with all the addresses that the name will have, whoever gave them."""
        moves = self.moves_at(key, depositor)
        if self.options.move:
            return Addresses(old, depositor, moves).moved(self.options.move)
        if moves is not NO_RULES and not (depositor or self.options.undoes):
            advice += moves.warnings(url for url in said.get("urls", ()) if url not in old["urls"])
        is_shared = depositor or old["deposits"] or self.options.priorities
        if self.options.undoes or not ("remove_urls" in said or (is_shared and "urls" in said)):
            return said
        said = said | Addresses(old, depositor, moves).after(said, self.options.priorities, advice)
        said.pop("remove_urls", None)
        return said

    def _require_may_give(self, keyed: KeyedRow) -> None:
        row, key, fault = keyed
        try:
            self.snapshot.require_takes_names()
        except SiteHeld:
            raise  # It is no fault of this row, so a harvest or a load must not pass over it.
        except Refused as refusal:
            raise BadRow("namespace-obsolete", str(refusal)) from None
        if fault:
            message = f"{row.urn} is no longer valid, so it cannot be assigned. {fault}"
            raise BadRow("nonconforming", message)
        if self.grammars.matchers and (broken := self.grammars.fault(row.urn, key)):
            raise BadRow("branch-grammar", broken)
        # Of a request, both the applicant and whoever approves it have been shown the doubt.
        if self.options.allow_doubtful or self.options.on_request:
            return
        if doubt := doubt_about(row.urn, key, self.branch.prefix):
            message = f"{doubt.message} If it is meant, {self.options.how_to_allow}."
            raise BadRow(doubt.code, message)

    def _require_may_change(
        self, keyed: KeyedRow, known: KnownName, changes: Record, depositor: Depositor | None
    ) -> None:
        urn, state = keyed.row.urn, changes.get("state", known.state)
        spelt = "" if known.urn == urn else f", as {known.urn}"
        if known.state == "withdrawn":
            is_of_tombstone = self.options.update and changes.keys() <= {e.key for e in TOMBSTONE}
            if (is_of_tombstone and not depositor) or self.options.undoes:
                return
            message = f"{urn} has been withdrawn{spelt}, and a name is never given out again."
            raise BadRow("withdrawn", message)
        differing = [key for key in changes if key != "deposits"]
        if not self.options.update:
            raise BadRow(
                "exists",
                f"{urn} is already {known.state}{spelt}, and this differs in: "
                f"{', '.join(differing) or 'urls'}. Choose another name, or ask for an update.",
            )
        if depositor and depositor.is_archive and set(differing) - {"urls"}:
            message = f"“{depositor}” is an archive, so it can change only its own addresses."
            raise BadRow("not-yours", message)
        if state != known.state and (known.state, state) not in (
            ("reserved", "assigned"),
            ("assigned", "withdrawn"),
        ):
            message = f"{urn} is {known.state}, so it cannot become {state}."
            raise BadRow("state-change", message, "state")

    def _own_values(self, said: Record, old: Record, advice: list[RowWarning]) -> Record:
        """Return the name's values by the keys of their columns. An unchanged one always fits."""
        values, options = dict(old), self.options
        for heading, text in said.items():
            if options.undoes:  # It has the keys, even of columns that have been removed since.
                key = heading
            elif column := self.columns.get(heading.casefold()):
                key = column.key
                if text and text != old.get(key) and column.kind != "text":
                    text = fitted_to(column, text)
            elif heading in options.declares:
                key = heading
                self.lacking[key] = bool(text) or self.lacking.get(key, False)
            else:
                lack = f"The branch {self.branch} has no column {quote_excerpt(heading)}"
                if not options.from_file:
                    known = ", ".join(map(str, self.columns.values())) or "none"
                    raise BadRow("unknown-column", f"{lack}. Its columns are: {known}.", "fields")
                if text:
                    advice.append(
                        RowWarning("column-ignored", f"{lack}, so that cell is left out.")
                    )
                continue
            if text:
                values[key] = text
            else:
                values.pop(key, None)
        if sum(map(len, values.values())) > limits.OWN_VALUES_LENGTH and values != old:
            limit = f"{limits.OWN_VALUES_LENGTH:,} characters"
            raise BadRow("too-long", f"The values of one name are limited to {limit}.", "fields")
        return values

    def _require_consistent(
        self, keyed: KeyedRow, values: Record, changes: Record, had: Mapping[str, Any] = {}
    ) -> None:
        state = values["state"]
        if state == "withdrawn" and not values["reason"]:
            how = " Give the file a column of reasons, or give one reason for the whole file."
            message = f"A withdrawn name needs a reason.{how * self.options.from_file}"
            raise BadRow("reason-missing", message, "reason")
        if state != "withdrawn" and values["reason"]:
            raise BadRow("not-withdrawn", "Only a withdrawn name has a reason.", "state")
        if state == "reserved" and (
            values["assigned"] or values["standing"] or values["successor"]
        ):
            message = "A reserved name has no day of assignment, no standing and no successor."
            raise BadRow("not-assigned", message, "state")
        for column in self._required if state == "assigned" else ():
            # A name from before the column was required can still be changed in other ways.
            if column.key not in values["fields"] and ("state" in changes or column.key in had):
                raise BadRow("value-missing", f"“{column}” is required.", column.key)
        for url in changes.get("urls", ()):
            if (asked := resolved_here(url)) and self._key_of(asked) == keyed.key:
                message = f"{url} is this name’s own link, and would lead back to itself for ever."
                raise BadRow("url-loop", message, "urls")

    def _key_of(self, text: str) -> str:
        try:
            nid, urn = read_name(text, "urls")
        except BadRow:
            return ""
        return key_and_fault(urn, nid, self.snapshot.matcher)[0]


def advice_on(urn: str, matcher: Matcher, key: str = "", prefix: str = "") -> Iterator[RowWarning]:
    """Yield each sign that a valid name is not the one that was meant."""
    if doubt := doubt_about(urn, key, prefix):
        yield doubt
    if matcher.has_advice:
        nss = urn.split(":", 2)[2]
        for fault in matcher.advice(nss, matcher.spans(nss) or []):
            yield RowWarning(fault.code, f"{urn} is valid, but: {fault.message}")
