"""Put a row in every table with that release's own code, and print a session's key.

It runs in the release's `shell`, so the names that it imports are the release's.
"""

import io
import tempfile
from pathlib import Path

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from allauth.socialaccount.models import SocialAccount
from django.core.management import call_command
from django.test import Client

from namespaces import workflow
from namespaces.models import (
    Column,
    Comment,
    LinkWatch,
    NameBatch,
    Namespace,
    OfferedPost,
    Request,
    StandardsBody,
    UnknownName,
)
from namespaces.names.branches.columns import save_column
from namespaces.names.branches.requests import ask_for_branch, ask_for_name, remark
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.people.invitations import accept_invitation, invite
from namespaces.people.tokens import make_token
from namespaces.rights import Actor
from namespaces.takedown.redaction import take_down
from namespaces.takedown.withholding import withhold_comment, withhold_round
from registry.backup.tables import backed_up
from tests import factories as make
from tests.iana import samples

owner, helper = make.make_account("owner"), make.make_account("helper")
expert, registrar = (make.make_account(role, role) for role in ("expert", "registrar"))
make.registered(owner, expert, kind="informal")
make.registered(owner, expert, abnf='NSS = 1*ALPHA ":" 1*DIGIT')
make.make_body(registrar, owner)

ferns = make.registered(owner, expert, "ferns", purpose="Fougères “rares” 🌿, call 555 0100")
take_down("555 0100", Actor(registrar), "A phone number.")
ferns.refresh_from_db()
make.approve_and_register(make.revision_of(ferns, owner), expert)
make.add_maintainer(ferns, owner, helper)
workflow.set_status(Namespace.objects.get(nid="urn-9"), registrar, "deprecated", "Moved.", ferns)

request = make.submitted(owner, "railsign", purpose="Abuse.")
accept_invitation(invite(OfferedPost.COAUTHOR, request, owner, helper.email), helper)
invite(OfferedPost.EXPERT, None, registrar, "newcomer@example.org")
workflow.reply(workflow.suggest(request, expert, "purpose", "Names signals."), owner, "Agreed.")
withhold_comment(Comment.objects.last(), registrar, "Abuse.")
withhold_round(Request.objects.get(nid="railsign").round, registrar, "Abuse.")

branch = make.make_branch("urn:ferns:a:", helper, mint="{sequence}", policy="expert-review")
mint_names(branch, Actor(helper), [{"title": "Maidenhair"}], "first")
make.record("urn:ferns:map", urls=["https://example.org/map"])
make.record("urn:ferns:lost", state="withdrawn", reason="Lost.")
make.record("urn:ferns:soon", state="reserved")
ask_for_branch("ferns", "urn:ferns:b:", expert, "Example Library", "Sheets.")
make_token(helper)

save_column(Column(branch=branch, label="Shelf"), Actor(helper))
shelved = {"urn": "urn:ferns:a:1", "fields": {"Shelf": "Top"}}
write_names([shelved], Actor(helper), update=True, batch=NameBatch(reason="Shelving."))
remark(ask_for_name(branch, expert, "urn:ferns:a:wanted", {}), Actor(helper), "What for?")

# It is switched off, so nothing is fetched.
source = make.make_depositor(
    branch, "North", source="http://127.0.0.1:9/", format="epicur", is_active=False
)
run = source.runs.create(outcome="failed", cause="It did not answer.", counts={"records": 1})
run.notes.create(kind="refused", subject="oai:1", message="The record holds no URN.")
name = make.record("urn:ferns:a:thesis", urls=["http://127.0.0.1:9/thesis"])
source.harvested.create(name=name, record=1, said=1)
name.links.create(branch=branch, url=name.urls[0], host="127.0.0.1", health="broken")
make.record("urn:ferns:a:moved", Actor(None, source=source), urls=["https://old.example.org/1"])
moving = "urn:ferns:a:", "https://old.example.org/", "https://new.example.org/"
call_command("move_addresses", *moving, reason="A new host.", stdout=io.StringIO())
LinkWatch.objects.create(branch=make.make_branch("urn:ferns:empty:", helper))
branch.tallies.create(month=name.assigned.replace(day=1), resolved=3, unknown=1)
UnknownName.objects.create(branch=branch, urn="urn:ferns:a:19", count=1, last=name.assigned)

with tempfile.TemporaryDirectory() as folder:
    index = samples.index(samples.record("sheets", samples.linked("sheets")))
    files = {"urn-namespaces/urn-namespaces.xml": index, "urn-formal/sheets": samples.template()}
    samples.write(Path(folder), files)
    samples.import_iana(folder)

TOTP.activate(helper, generate_totp_secret())
RecoveryCodes.activate(helper)
EmailConfirmation.create(EmailAddress.objects.get(user=helper))
SocialAccount.objects.create(user=helper, provider="sso", uid="helper")

client = Client(headers={"host": "localhost"})
client.force_login(registrar)
renamed = {"name": "Example Standards Union", "representatives": [helper.pk]}
client.post(f"/admin/namespaces/body/{StandardsBody.objects.get().pk}/change/", renamed)

# That release wrote nothing to these.
unused = ("namespaces.redaction", "socialaccount.socialapp", "socialaccount.socialtoken")
empty = [label for label, model in backed_up().items() if not model._base_manager.exists()]
assert all(label.startswith(unused) for label in empty), empty
print(client.session.session_key)
