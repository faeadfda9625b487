"""The demo's logo, introduction, privacy notice and imprint."""

from pathlib import Path

from namespaces.rights import Actor
from namespaces.workflow.own_site.profile import change_profile
from registry.accounts.models import Account

LOGO = Path(__file__).with_name("demo_logo.png")
INTRODUCTION = """\
The **Example Society** runs this site for herbaria and museums, so that a specimen can still be \
cited after its catalogue has moved."""
PRIVACY_NOTICE = """\
This is a sample. A registrar writes the real notice in admin, under **Your site**.

## Who is responsible

The Example Society, whose address is in the [imprint](/imprint/).

## What we keep

| Data | Who sees it | How long we keep it |
| --- | --- | --- |
| Your e-mail address | The registrars | Until you close your account |
| Your name, requests and comments | Everyone | For good |

## Your rights

You can change your name or close your account under **Account**. For anything else, write to \
[privacy@example.org](mailto:privacy@example.org)."""
IMPRINT = """\
**Example Society**
1 Example Street
Example Town

[registry@example.org](mailto:registry@example.org)"""


def fill(registrar: Account, example: str) -> None:
    """Store the texts and the logo. `example` is the URN that the front page offers to try."""
    change_profile(
        Actor(registrar),
        LOGO.read_bytes(),
        introduction=INTRODUCTION,
        example=example,
        privacy_notice=PRIVACY_NOTICE,
        imprint=IMPRINT,
    )
