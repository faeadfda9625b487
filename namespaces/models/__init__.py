"""What is stored, one file a concept. Only namespaces.workflow changes it.

A Request starts as a private Draft. Each submission freezes a Round, which gathers Comments and
Positions. An accepted round becomes a Revision of a Namespace. Events record who did what, and
Changes tell mirrors.
"""

from .change import Change, ChangeAction
from .choices import OPEN_STATES, Kind, Origin, State, Status, Track
from .comment import Comment
from .draft import Draft
from .event import Action, Event
from .invitation import Invitation, Post
from .ledger import Ledger
from .namespace import Namespace
from .position import Position, Stance
from .redaction import Redaction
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
    "Invitation",
    "Kind",
    "Ledger",
    "Namespace",
    "Origin",
    "Position",
    "Post",
    "Redaction",
    "Request",
    "Revision",
    "Round",
    "SearchEntry",
    "Stance",
    "State",
    "Status",
    "Track",
]
