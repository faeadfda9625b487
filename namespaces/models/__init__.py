"""The database's tables, with one file for each concept.

Views do not change these rows themselves. They call packages such as `workflow` and `names`, which
take the locks and check the rights.

Registering a namespace:

- A Request starts as a private Draft. Each submission freezes a Round, which gathers Comments and
  the experts' Positions. Events record who did what, and tie comments into threads.
- An accepted round becomes a Revision of a Namespace, and is logged as a Change for mirrors.
- A CorrectionRequest asks to correct a Revision's wording.
- An IanaEntry holds IANA's entry for a NID that is also registered here, until it is adopted.

Recording names:

- A namespace is divided into Branches. Their maintainers declare Columns and record Names.
- Each change to a name or a branch is a HistoryEntry, and a NameBatch groups those of one write.
- A Depositor is a repository or an archive that supplies names too. If this site fetches them from
  it, each fetch is a HarvestRun. A MoveRule rewrites the outdated addresses that depositors send.
- A Link holds what a check found at an address, and a MonthlyTally counts resolutions.

The site itself has a SiteProfile, and a Ledger row that writers lock. After a restore from a
backup, a Hold stops the site from giving anything out until someone resumes it.
"""

from .branch import Branch, Policy
from .branch_request import BranchRequest, Remark
from .builder_choices import BuilderChoices
from .change import Change, ChangeAction
from .choices import OPEN_STATES, Kind, Origin, State, Status, Track
from .coauthor import Coauthor
from .column import Column
from .comment import Comment, Markup
from .correction_request import CorrectionRequest
from .depositor import Depositor, SourceFormat, Trouble
from .draft import Draft, DraftState
from .event import Action, Capacity, Event
from .harvest import HarvestedName, HarvestNote, HarvestRun
from .history_entry import HistoryAction, HistoryEntry
from .hold import Hold
from .iana_entry import IanaEntry
from .invitation import Invitation, OfferedPost
from .ledger import Ledger
from .link import Health, Link, LinkWatch
from .mint_receipt import MintReceipt
from .move_rule import MoveRule
from .name import Name, NameState, Standing
from .name_batch import NameBatch
from .name_index import AddressChange, NameAddress, NameWords, WordsChange
from .namespace import Namespace
from .position import Position, Stance
from .request import Request
from .revision import Revision
from .round import Round
from .search import SearchEntry
from .site_profile import SiteProfile
from .standards_body import StandardsBody
from .tally import MonthlyTally, UnknownName
from .token import Token
from .upload import Upload, UploadPiece
