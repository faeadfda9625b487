"""Remember what costly functions of large texts return, within a fixed amount of memory."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

MOST_CHARACTERS = 3_000_000
CHEAP_CHARACTERS = 3_000  # Less text than this is not worth remembering.

_results: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
_computing = threading.Lock()


def computed_once(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate a pure function of strings.

    The key is the text itself, so an edit or a redaction is never answered from memory. Readers who
    ask at the same moment wait for one computation, which leaves the processor to other requests.
    """

    @wraps(function)
    def remembered(*texts: P.args, **options: P.kwargs) -> T:
        if sum(len(str(text)) for text in texts) < CHEAP_CHARACTERS:
            return function(*texts, **options)
        key = hashlib.blake2b(ascii((function.__qualname__, texts, options)).encode()).digest()
        if (known := _results.get(key)) is None:
            with _computing:
                if (known := _results.get(key)) is None:
                    result = function(*texts, **options)
                    known = _results[key] = result, len(str(result)) + CHEAP_CHARACTERS
                    while sum(size for _, size in _results.values()) > MOST_CHARACTERS:
                        _results.popitem(last=False)
        found: T = known[0]
        return found

    return remembered
