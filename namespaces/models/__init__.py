"""What is stored, one file a concept. Only namespaces.workflow and namespaces.names change it.

A Request starts as a private Draft. Each submission freezes a Round, which gathers Comments and
Positions. An accepted round becomes a Revision of a Namespace. Events record who did what, and tie
comments into threads. Changes tell mirrors. After registration, a namespace is divided into
Branches, whose maintainers declare Columns and record Names, each with its HistoryEntries.
Depositors record names too, and those that are harvested have HarvestRuns. A Link holds
what was found at an address, and a MonthlyTally how often names were asked for. A Hold follows each
restore. A CorrectionRequest asks to mend a Revision's wording, and an IanaEntry awaits adoption.
A MoveRule is what a move of addresses leaves on a branch. The SiteProfile is the operator's own.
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
