"""Repositories and archives that supply a branch with names and addresses."""

import datetime

from django.conf import settings
from django.db import models
from django.urls import reverse

from urnkit.urn.limits import TITLE_LENGTH


class SourceFormat(models.TextChoices):
    """The format of a source. Each value but the last is an OAI-PMH `metadataPrefix`."""

    OAI_DC = "oai_dc", "oai_dc: Dublin Core, over OAI-PMH"
    EPICUR = "epicur", "epicur: the German format, over OAI-PMH"
    NL_DIDL = "nl_didl", "nl_didl: the Dutch format, over OAI-PMH"
    MAPPING = "mapping", "mapping: the Swedish file"


class Trouble(models.TextChoices):
    """What is wrong with a depositor's harvests. The field is blank while all is well."""

    FAILING = "failing"  # The source cannot be harvested.
    WAITING = "waiting"  # A harvest would change most names, and waits for a maintainer to accept.
    PARTIAL = "partial"  # The source gives only part of its list.


class Depositor(models.Model):
    """A repository or an archive that supplies a branch.

    It has either an `account` that writes, or a `source` that is harvested. Once it has supplied
    anything, it is never deleted.
    """

    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="depositors")
    title = models.CharField(max_length=TITLE_LENGTH)
    # An archive creates no names. It only adds the addresses of its copies to existing ones.
    is_archive = models.BooleanField(default=False, help_text="It never changes.")
    # With this set, a name that the maintainers recorded becomes the depositor's once the depositor
    # writes it.
    takes_over = models.BooleanField(
        default=False, db_default=False, help_text="It gets the maintainers’ names that it writes."
    )
    # URL prefixes, such as ["https://repo.example.org/"].
    starts = models.JSONField(default=list, blank=True, help_text="How its addresses must begin.")
    is_active = models.BooleanField(default=True)
    account = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="depositors"
    )
    source = models.TextField(blank=True, help_text="The address that is harvested.")
    format = models.CharField(max_length=16, choices=SourceFormat, blank=True)
    # The OAI-PMH set to harvest, or "" for the whole source.
    set_spec = models.CharField(max_length=TITLE_LENGTH, blank=True)
    is_recent_only = models.BooleanField(
        default=False, db_default=False, help_text="Its source leaves older records out."
    )
    # Only releases before 0.2.0 fill this, and links/upgrades.py turns it into MoveRules.
    moves = models.JSONField(default=list, blank=True, help_text="Those that its harvests follow.")

    # The remaining fields track its harvests. `due` is the time of the next one.
    due = models.DateTimeField(null=True, blank=True)
    # The day up to which the source has been read. Later harvests ask only for changes since then.
    mark = models.DateField(
        null=True, blank=True, help_text="By its own clock, when the last whole run began."
    )
    # The day of the last harvest that asked for every record.
    read_in_full = models.DateField(null=True, blank=True)
    # Where in the source's list an interrupted harvest of every record can resume.
    position = models.JSONField(
        default=dict, blank=True, help_text="How far a first run has come, in case it is killed."
    )
    trouble = models.CharField(max_length=16, choices=Trouble, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("depositor", args=[self.pk])

    @property
    def is_harvested(self) -> bool:
        return bool(self.format)

    @property
    def terms(self) -> tuple[object, ...]:
        """The settings that decide what a harvest takes. Callers compare them to notice an edit."""
        return self.source, self.format, self.set_spec, self.starts, self.takes_over

    @property
    def asks_from(self) -> datetime.date | None:
        """The day from which the next harvest asks for records, or None if it asks for all."""
        if self.mark is None:
            return None
        return self.mark - datetime.timedelta(days=1)  # in case the source's clock is off

    @property
    def description(self) -> str:
        """How the branch's public history describes the depositor, or "" if it is stopped."""
        if not self.is_active:
            return ""
        kind = "an archive" if self.is_archive else "a repository"
        how = "is harvested" if self.is_harvested else "writes"
        if self.takes_over:
            how += " and takes over the maintainers’ names"
        return f"{self}, {kind} that {how}"
