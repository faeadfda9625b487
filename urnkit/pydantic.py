"""Types that make a field of a pydantic 2 model accept only valid URNs.

`URN` accepts a name in any registered namespace, and `ValidURN` can narrow that to some NIDs. The
value stays the string that was given. For example:

    class Book(BaseModel):
        id: URN
        isbn: Annotated[str, ValidURN("isbn")]
"""

from typing import Annotated, Any

from pydantic_core import PydanticCustomError, core_schema

from .registry import IANA, Registry
from .requirement import Requirement
from .urn.limits import URN_LENGTH
from .urn.syntax import NID, SCHEME

__all__ = ["URN", "ValidURN"]


class ValidURN:
    """Requires a string to be a valid URN, and to have one of `nids` if any are given.

    `registry` holds the namespaces to check against. By default they are IANA's.
    """

    def __init__(self, *nids: str, registry: Registry = IANA) -> None:
        self._requirement = Requirement(nids, registry)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        # pydantic calls this to learn how to validate the field. Our check runs after its own.
        return core_schema.no_info_after_validator_function(self._validate, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        # pydantic calls this to describe the field in JSON Schema. A pattern there cannot be told
        # to ignore case, so each NID is spelled in both cases. If no NIDs were given, any NID
        # matches.
        nids = "|".join(map(_in_any_case, self._requirement.nids)) or NID
        constraints = {
            "format": "uri",
            "pattern": f"^{SCHEME}(?:{nids}):.",
            "maxLength": URN_LENGTH,
        }
        return dict(handler(schema)) | constraints

    def _validate(self, text: str | None) -> str | None:
        if text is None:  # An optional field may be None.
            return None
        if fault := self._requirement.fault(text):
            context = {"code": fault.code, "message": fault.message}
            raise PydanticCustomError("urn", "{message}", context)
        return text


def _in_any_case(nid: str) -> str:
    """Return a pattern that ignores case without a flag: "oid" gives "[Oo][Ii][Dd]"."""
    return "".join(f"[{char.upper()}{char}]" if char.isalpha() else char for char in nid)


URN = Annotated[str, ValidURN()]
