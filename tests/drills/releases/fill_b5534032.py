"""Put a row in every table with that release's own code, and print a session's key.

It runs in the release's `shell`, so the names that it imports are the release's.
"""

import tempfile
from pathlib import Path

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client
from namespaces.names.branch_requests import ask_for_branch
from namespaces.names.keepers import Writer
from namespaces.names.minting import mint_names
from namespaces.names.tokens import make_token

from namespaces import workflow
from namespaces.models import Body, Comment, Namespace, Post, Request
from registry.backup.tables import backed_up
from tests import factories as make
from tests.iana import samples

owner, helper = make.make_account("owner"), make.make_account("helper")
expert, registrar = (make.make_account(role, role) for role in ("expert", "registrar"))
make.registered(owner, expert, kind="informal")
make.registered(owner, expert, abnf='NSS = 1*ALPHA ":" 1*DIGIT')
make.make_body(registrar, owner)

ferns = make.registered(owner, expert, "ferns", purpose="Fougères “rares” 🌿, call 555 0100")
workflow.redact(ferns, registrar, "555 0100", "A phone number.")
make.approve_and_register(make.revision_of(ferns, owner), expert)
make.add_maintainer(ferns, owner, helper)
workflow.set_status(Namespace.objects.get(nid="urn-9"), registrar, "deprecated", "Moved.", ferns)

request = make.submitted(owner, "railsign", purpose="Abuse.")
workflow.accept_invitation(workflow.invite(Post.COAUTHOR, request, owner, helper.email), helper)
workflow.invite(Post.EXPERT, None, registrar, "newcomer@example.org")
workflow.reply(workflow.suggest(request, expert, "purpose", "Names signals."), owner, "Agreed.")
workflow.withhold_comment(Comment.objects.last(), registrar, "Abuse.")
workflow.withhold_round(Request.objects.get(nid="railsign").round, registrar, "Abuse.")

branch = make.make_branch("urn:ferns:a:", helper, mint="{sequence}")
mint_names(branch, Writer(helper), [{"title": "Maidenhair"}], "first")
make.record("urn:ferns:map", urls=["https://example.org/map"])
make.record("urn:ferns:lost", state="withdrawn", reason="Lost.")
make.record("urn:ferns:soon", state="reserved")
ask_for_branch("ferns", "urn:ferns:b:", expert, "Example Library", "Sheets.")
make_token(helper)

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
