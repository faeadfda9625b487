"""A decorator that caches the results of costly functions of large texts.

Unlike `functools.lru_cache`, it limits the total size of the results, and not their number. All
decorated functions share one cache, from which the oldest result is dropped first.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

MOST_CHARACTERS = 3_000_000
CHEAP_CHARACTERS = 3_000  # Less text than this is not worth remembering.


class CachedResult(NamedTuple):
    value: Any
    characters: int  # what it counts for towards MOST_CHARACTERS


_results: OrderedDict[bytes, CachedResult] = OrderedDict()
_computing = threading.Lock()


def computed_once(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate a pure function of strings.

    The cache's key is a hash of the arguments, so a text that was edited or redacted never gets its
    old result. Only one thread computes at a time. If several ask for the same result, the others
    wait for it, which leaves the processor free for other requests.
    """

    @wraps(function)
    def remembered(*texts: P.args, **options: P.kwargs) -> T:
        if sum(len(str(text)) for text in texts) < CHEAP_CHARACTERS:
            return function(*texts, **options)
        key = hashlib.blake2b(ascii((function.__qualname__, texts, options)).encode()).digest()
        cached = _results.get(key)
        if cached is None:
            with _computing:
                cached = _results.get(key)  # Another thread may have computed it meanwhile.
                if cached is None:
                    cached = _store(key, function(*texts, **options))
        value: T = cached.value
        return value

    return remembered


def _store(key: bytes, value: Any) -> CachedResult:
    # Each result is charged a fixed amount as well, so the number of short results is limited too.
    cached = CachedResult(value, len(str(value)) + CHEAP_CHARACTERS)
    _results[key] = cached
    while sum(result.characters for result in _results.values()) > MOST_CHARACTERS:
        _results.popitem(last=False)
    return cached
