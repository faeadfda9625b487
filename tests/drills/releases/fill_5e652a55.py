"""Put a row in every table with that release's own code, and print a session's key.

It runs in the release's `shell`, so the names that it imports are the release's.
"""

import tempfile
from pathlib import Path

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client

from namespaces import workflow
from namespaces.management import examples
from namespaces.models import Body, Comment, Namespace, Request
from registry.accounts.models import Account
from registry.backup.tables import backed_up
from tests.factories import approve_and_register, make_account, registered, revision_of
from tests.iana import samples

examples.fill()
owner, helper = make_account("owner"), make_account("helper")
expert, registrar = Account.objects.get(role="expert"), Account.objects.get(role="registrar")

ferns = registered(owner, expert, "ferns", purpose="Fougères “rares” 🌿, call 555 0100")
workflow.redact(ferns.current, registrar, {"purpose": "Fougères “rares” 🌿"}, "A phone number.")
approve_and_register(revision_of(ferns, owner), expert)
workflow.add_maintainer(ferns, owner, helper)
workflow.set_status(Namespace.objects.get(nid="urn-9"), registrar, "deprecated", "Moved.", ferns)
workflow.withhold_comment(Comment.objects.first(), registrar, "Abuse.")
workflow.withhold_round(Request.objects.get(nid="railsign").round, registrar, "Abuse.")

with tempfile.TemporaryDirectory() as folder:
    index = samples.index(samples.record("sheets", samples.linked("sheets")))
    files = {"urn-namespaces/urn-namespaces.xml": index, "urn-formal/sheets": samples.template()}
    samples.write(Path(folder), files)
    samples.import_iana(folder)

TOTP.activate(helper, generate_totp_secret())
RecoveryCodes.activate(helper)
EmailConfirmation.create(EmailAddress.objects.get(user=helper))

client = Client(headers={"host": "localhost"})
client.force_login(registrar)
renamed = {"name": "Example Standards Union", "representatives": [helper.pk]}
client.post(f"/admin/namespaces/body/{Body.objects.get().pk}/change/", renamed)

empty = [label for label, model in backed_up().items() if not model._base_manager.exists()]
assert not empty, empty
print(client.session.session_key)
