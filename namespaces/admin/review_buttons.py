"""Arrange an expert's moves as buttons: one main button, the usual ones, and the rare ones.

The page folds the rare ones away, and explains each of them.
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
    """Arrange the moves that can be made now. Someone who need do nothing has no main button."""
    by_action = {move.action: move for move in moves}
    candidates = [by_action[action] for action in MAIN if action in by_action]
    main = candidates[0] if candidates and is_readers_turn else None
    usual = [by_action[action] for action in USUAL if action in by_action]
    if Action.REQUEST_CHANGES not in by_action and Action.COMMENT in by_action:
        usual.append(by_action.pop(Action.COMMENT))  # Outside a review, it is the usual move.
    rare = [(by_action[action], effect) for action, effect in RARE.items() if action in by_action]
    return Buttons(main, [move for move in usual if move != main], rare)
