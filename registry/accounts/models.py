"""The Account model, which is the site's user, and the three roles that an account can have.

The role replaces Django's groups and permissions. What a person may do to one namespace, branch or
request is decided in namespaces/rights.py.
"""

import re
import unicodedata
from contextlib import suppress
from datetime import timedelta
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import ProtectedError
from django.db.models.functions import Lower
from django.utils import timezone

# One zero-width joiner or non-joiner after a non-ASCII character. Persian, say, needs them.
_JOINER = re.compile(r"(?<=[^\x00-\x7f\s])[\u200c\u200d](?![\u200c\u200d])")
KEEP_UNVERIFIED_FOR = timedelta(days=30)
EXPERT_PERMISSIONS = frozenset({"namespaces.view_request"})


class Role(models.TextChoices):
    """What an account may do. Each role can do all that the one before it can."""

    REGISTRANT = "registrant"
    EXPERT = "expert", "Designated expert"
    REGISTRAR = "registrar"


def validate_one_line(value: str) -> None:
    """Refuse line breaks and invisible characters. Spaces (category Zs) and _JOINER are allowed."""
    letters = _JOINER.sub("", value)
    if not all(each.isprintable() or unicodedata.category(each) == "Zs" for each in letters):
        raise ValidationError("Remove the line breaks and invisible characters.")


class AccountManager(BaseUserManager["Account"]):
    @transaction.atomic
    def create_user(
        self,
        email: str,
        password: str | None = None,
        display_name: str = "",
        role: str = Role.REGISTRANT,
    ) -> "Account":
        """Create an account whose address counts as verified, as the operator vouches for it."""
        from allauth.account.models import EmailAddress

        account = self.model(email=email.lower(), display_name=display_name, role=role)
        account.set_password(password)
        account.save()
        EmailAddress.objects.create(user=account, email=account.email, verified=True, primary=True)
        return account

    def create_superuser(self, email: str, password: str | None = None) -> "Account":
        return self.create_user(email, password, role=Role.REGISTRAR)

    def unproven(self) -> models.QuerySet["Account"]:
        """Return the sign-ups that never verified their address, and so never did anything.

        Those that a registrar has given a role, or named as the representative of a standards body,
        are left out. Deleting one would undo the appointment without a trace.
        """
        unused = self.filter(last_login=None, role=Role.REGISTRANT, bodies=None)
        return unused.exclude(emailaddress__verified=True)

    def release(self, email: str) -> None:
        """Free an address that someone has entered but never verified, so its owner can use it.

        This deletes an unfinished change to that address, and an unverified sign-up with it.
        """
        from allauth.account.models import EmailAddress

        EmailAddress.objects.filter(email__iexact=email, verified=False, primary=False).delete()
        # If a registrar has locked the account, an event refers to it, so it cannot be deleted.
        with suppress(ProtectedError):
            self.unproven().filter(email__iexact=email).delete()

    def forget_old_sign_ups(self) -> None:
        """Delete the sign-ups that nobody has verified in time.

        A locked account is kept, so that its address stays blocked.
        """
        unlocked = self.unproven().filter(is_active=True)
        old = unlocked.filter(joined__lt=timezone.now() - KEEP_UNVERIFIED_FOR)
        for pk in old.values_list("pk", flat=True):
            # If a registrar has acted on the account, an event refers to it, so it has to stay.
            with suppress(ProtectedError):
                # Filtering `old` again spares an account that has been verified in the meantime.
                old.filter(pk=pk).delete()

    def with_address(self, email: str) -> "Account | None":
        """Return the active account that has verified this address."""
        return self.filter(is_active=True, emailaddress__verified=True, email__iexact=email).first()

    def experts(self) -> models.QuerySet["Account"]:
        """Return those who can judge requests, registrars included."""
        return self.filter(role__in=(Role.EXPERT, Role.REGISTRAR), is_active=True)

    def with_role(self, role: Role) -> models.QuerySet["Account"]:
        return self.filter(role=role, is_active=True)


class Account(AbstractBaseUser):
    email = models.EmailField("e-mail address", unique=True, help_text="Never shown in public.")
    display_name = models.CharField(
        max_length=100,
        validators=[validate_one_line],
        help_text="Shown in public beside your requests and comments.",
    )
    role = models.CharField(max_length=16, choices=Role, default=Role.REGISTRANT)
    is_active = models.BooleanField(
        "active", default=True, help_text="Clear this to lock the account. Its history stays."
    )
    joined = models.DateTimeField(default=timezone.now, editable=False)
    closed = models.DateTimeField(null=True, blank=True, editable=False)

    objects: ClassVar[AccountManager] = AccountManager()

    # This is not stored. It is set for one HTTP request if the role requires a second factor, and
    # the session or token lacks it. The account then has only a registrant's rights.
    role_is_suspended = False

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        constraints = [models.UniqueConstraint(Lower("email"), name="account_email_any_case")]

    def __str__(self) -> str:
        """Return the public name, which is never derived from the address."""
        return self.display_name or f"{self.role.capitalize()} {self.pk}"

    @property
    def is_registrar(self) -> bool:
        return self.is_expert and self.role == Role.REGISTRAR

    @property
    def is_expert(self) -> bool:
        return self.is_active and self.role != Role.REGISTRANT and not self.role_is_suspended

    # Django admin needs the following attributes and methods. All of them depend only on the role.

    is_staff = is_expert
    is_superuser = is_registrar

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        return self.is_registrar or (self.is_expert and perm in EXPERT_PERMISSIONS)

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_registrar or (self.is_expert and app_label == "namespaces")
