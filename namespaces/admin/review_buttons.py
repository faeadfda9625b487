"""Arrange an expert's moves as buttons: one main button, the usual ones, and the rare ones.

A move is something that can be done to a request, such as approving it. The review page puts the
rare moves in a folded section, each with a sentence that explains it.
"""

from typing import NamedTuple

from namespaces.models import Action
from namespaces.workflow import RequestMove

# The first of these that the reader can press is the main button.
MAIN = (Action.REGISTER, Action.REOPEN, Action.APPROVE)
USUAL = (*MAIN, Action.REQUEST_CHANGES)
RARE = {
    Action.COMMENT: "Post the note, and decide nothing yet.",
    Action.OBJECT: "Say in the note why this round should not be registered.",
    Action.RECUSE: "Take no further part in this round.",
    Action.REJECT: "Close the request. The registrant can appeal.",
}


class Buttons(NamedTuple):
    main: RequestMove | None
    usual: list[RequestMove]
    rare: list[tuple[RequestMove, str]]  # each with what it does


def arrange(moves: list[RequestMove], is_readers_turn: bool) -> Buttons:
    """Arrange the moves that can be made now. There is a main button only on the reader's turn."""
    by_action = {move.action: move for move in moves}
    candidates = [by_action[action] for action in MAIN if action in by_action]
    main = candidates[0] if candidates and is_readers_turn else None
    usual = [by_action[action] for action in USUAL if action in by_action]
    # For someone who cannot review the request now, commenting is a usual move and not a rare one.
    can_review = Action.REQUEST_CHANGES in by_action
    if not can_review and Action.COMMENT in by_action:
        usual.append(by_action.pop(Action.COMMENT))
    rare = [(by_action[action], effect) for action, effect in RARE.items() if action in by_action]
    return Buttons(main, [move for move in usual if move != main], rare)
