"""A registered namespace, whether it was registered here or imported from IANA, and its search."""

import datetime
from functools import reduce
from operator import add
from typing import Any, Self, cast

from django.conf import settings
from django.db import models
from django.db.models import Case, OuterRef, Q, Subquery, When
from django.db.models.functions import Lower
from django.urls import reverse

from urnkit.grammar import NamePattern, RegisteredNamespace, Rules, builtin_rules
from urnkit.urn import is_nid
from urnkit.urn.limits import TITLE_LENGTH

from .choices import Kind, Origin, Status
from .revision import Revision, RevisionQuerySet
from .search import SearchEntry, search_terms

# This site exports its namespaces in IANA's XML format, which cannot say that an entry is local. So
# the export gives each local namespace a reference whose label ends with these words.
LOCAL_MARK = "not registered with IANA"

# The value of `Namespace.keyed_by` while the names are being given the keys of new rules.
CHANGING = "changing"


def has_local_mark(references: list[dict[str, str]]) -> bool:
    return any(reference["label"].endswith(LOCAL_MARK) for reference in references)


class NamespaceQuerySet(models.QuerySet["Namespace"]):
    def named(self, nid: str) -> Self:
        """Filter for the namespace with this NID, in any letter case."""
        return self.filter(nid=nid.lower()) if is_nid(nid) else self.none()

    def listed(self) -> Self:
        """Add `version` to each row. With a subquery, only the rows that are shown look it up."""
        current = Revision.objects.filter(pk=OuterRef("current")).order_by()
        return self.annotate(version=Subquery(current.values("version")))

    def ours(self) -> Self:
        """Filter for the namespaces that were registered here, whether local or adopted."""
        return self.filter(Q(origin=Origin.LOCAL) | Q(adopted__isnull=False))

    def orphaned(self) -> Self:
        """Filter for this site's own namespaces that nobody who can sign in maintains."""
        return self.ours().exclude(maintainers__is_active=True)

    def search(self, query: str, or_some: bool = False) -> Self:
        """Find namespaces by NID or words. NIDs rank first, then descriptions, then templates.

        With `or_some`, if no namespace has every word, those that have any of the words are
        returned, each with the number of them in `words_found`.
        """
        query = query.strip().lower().removeprefix("urn:").removesuffix(":")
        if not query:
            return self
        terms = search_terms(query)  # for each word, its singular and plural forms
        if not terms:
            return self.none()

        def having(*wanted: list[str]) -> Q:
            """Return a filter for the namespaces that have a word from each of these lists."""
            return Q(pk__in=SearchEntry.objects.filter(words__has_prefixes=wanted).values("pk"))

        forms = [form for term in terms for form in term]
        # For a single word, take its shortest form, so that "maps" also finds "map" in a title.
        phrase = min(forms, key=len) if len(terms) == 1 else query
        # The first condition that matches gives the rank, and the lowest rank is listed first.
        rank = Case(
            When(nid=query, then=0),
            When(nid__in=forms, then=1),
            When(nid__startswith=query, then=2),
            When(nid__contains=query, then=3),
            When(title__icontains=phrase, then=4),
            When(Q(description__icontains=phrase) | Q(organisation__icontains=phrase), then=5),
            default=6,
        )
        # For "map library", `having(*terms)` needs both words, and `having(forms)` needs either.
        with_every_word = self.filter(having(*terms) | Q(nid__contains=query))
        may_drop_words = or_some and len(terms) > 1 and not is_nid(query)
        if not may_drop_words or with_every_word.exists():
            return with_every_word.order_by(rank, "nid")
        # In SQL, add 1 for each word of the query that a namespace has.
        count = reduce(add, (Case(When(having(term), then=1), default=0) for term in terms))
        with_any_word: Any = self.filter(having(forms)).annotate(words_found=count)
        return cast(Self, with_any_word.order_by("-words_found", rank, "nid"))


class Namespace(models.Model):
    """A registered NID. The database refuses to delete or rename one."""

    nid = models.CharField("NID", max_length=32, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    origin = models.CharField(max_length=16, choices=Origin)
    status = models.CharField(max_length=16, choices=Status, default=Status.ACTIVE)
    status_reason = models.TextField(blank=True)
    successor = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    title = models.CharField(max_length=TITLE_LENGTH, blank=True)
    description = models.TextField(blank=True, default="", help_text="Ours, for one of IANA's.")
    organisation = models.CharField(max_length=TITLE_LENGTH, blank=True, default="")
    example = models.TextField(blank=True, default="")
    registered = models.DateField(null=True, blank=True)
    updated = models.DateField(null=True, blank=True)
    references = models.JSONField(default=list, blank=True)  # [{"label", "url"}]
    template_url = models.URLField(
        max_length=500, blank=True, help_text="IANA's template file, if its index links one."
    )
    index_date = models.DateField(
        null=True, blank=True, help_text="The date of the newest imported index that lists it."
    )
    conflict = models.TextField(
        blank=True, help_text="Set by an import when IANA has registered this local NID too."
    )
    adopted = models.DateField(
        null=True, blank=True, help_text="When a registrar said that IANA's entry is this one."
    )
    versions_ahead = models.PositiveIntegerField(
        null=True, blank=True, help_text="Once adopted: a version's number here, less IANA's."
    )
    keyed_by = models.CharField(
        max_length=64,
        blank=True,
        default="",
        help_text="A digest of the rules that made its names' keys.",
    )
    # When the names were last given new keys. Once this is set, a trigger refuses new names from
    # servers of old releases, which might make their keys by outdated rules.
    rekeyed = models.DateTimeField(
        null=True, blank=True, help_text="From then on, the database takes only checked keys."
    )
    # The template that is in force.
    current = models.OneToOneField(
        "namespaces.Revision", models.PROTECT, null=True, blank=True, related_name="+"
    )
    maintainers = models.ManyToManyField(
        settings.AUTH_USER_MODEL, blank=True, related_name="maintained"
    )

    objects = NamespaceQuerySet.as_manager()

    class Meta:
        ordering = ["nid"]
        constraints = [
            # With `unique`, this is what refuses a duplicate in another letter case.
            models.CheckConstraint(condition=Q(nid=Lower("nid")), name="namespace_nid_lower_case"),
            models.CheckConstraint(
                condition=Q(kind__in=Kind.values, origin__in=Origin.values)
                & Q(status__in=Status.values),
                name="namespace_known_choices",
            ),
        ]

    def __str__(self) -> str:
        return self.nid

    def get_absolute_url(self) -> str:
        return reverse("namespace", args=[self.nid])

    @property
    def is_local(self) -> bool:
        return self.origin == Origin.LOCAL

    @property
    def is_ours(self) -> bool:
        """Whether it was registered here, and so has its own rules, maintainers and root branch."""
        return self.is_local or self.adopted is not None

    @property
    def is_from_another_instance(self) -> bool:
        """Whether it was registered on another site like this one, and imported from there."""
        return has_local_mark(self.references)

    @property
    def rules_in_force(self) -> Rules | None:
        return rules_in_force(self.nid, self.is_ours, self.current.rules if self.current else None)

    def wordings(self, version: int) -> RevisionQuerySet:
        """Return a version's original text and its corrections, as far as they may be shown.

        A takedown publishes a redacted copy as a correction, and withholds the text that it
        replaces. An imported namespace shows only its latest text, because the site that it came
        from may have redacted the earlier ones.
        """
        texts = self.revisions.filter(version=version)
        # `served` keeps only the latest correction.
        return texts.filter(withheld=False) if self.is_ours else texts.served()

    def wording_at(self, version: int, time: datetime.datetime) -> Revision | None:
        """Return a version as it read at that time. If that text is withheld, return the next."""
        # A version's rows are ordered by `correction`: 0 for the original text, then 1, 2, …
        published_by_then = self.revisions.filter(version=version, published__lte=time)
        in_force = published_by_then.listed().last()  # `listed` avoids loading the long texts.
        correction = in_force.correction if in_force else 0
        return self.wordings(version).filter(correction__gte=correction).first()

    def version_at_iana(self, version: int) -> int:
        """Return the number that IANA gives, or would give, to one of this namespace's versions.

        IANA starts at 1, however many versions there were here, so a local namespace would get 1.
        If IANA registered version 3 as its version 1, `versions_ahead` is 2, and version 4 gives 2.
        """
        return 1 if self.is_local else max(version - (self.versions_ahead or 0), 1)

    @property
    def pattern(self) -> NamePattern | None:
        """A regular expression and an ABNF grammar for its names, made from the rules in force."""
        return RegisteredNamespace(self.nid, rules=self.rules_in_force).pattern

    def is_maintained_by(self, account_id: int | None) -> bool:
        return account_id is not None and self.maintainers.filter(pk=account_id).exists()


def rules_in_force(nid: str, is_ours: bool, stored: dict[str, object] | None) -> Rules | None:
    """Return the stored rules of a namespace of ours, or else the built-in ones."""
    if not is_ours:
        return builtin_rules(nid)
    return Rules.from_dict(stored) if stored else None
