"""What is stored. Only namespaces.workflow changes it."""

from .change import Change, ChangeAction
from .choices import OPEN_STATES, Kind, Origin, State, Status, Track
from .comment import Comment
from .draft import Draft
from .event import Action, Event
from .ledger import Ledger
from .namespace import Namespace
from .position import Position, Stance
from .request import Request
from .revision import Revision
from .round import Round
from .search import SearchEntry
from .standards_body import Body

__all__ = [
    "OPEN_STATES",
    "Action",
    "Body",
    "Change",
    "ChangeAction",
    "Comment",
    "Draft",
    "Event",
    "Kind",
    "Ledger",
    "Namespace",
    "Origin",
    "Position",
    "Request",
    "Revision",
    "Round",
    "SearchEntry",
    "Stance",
    "State",
    "Status",
    "Track",
]
