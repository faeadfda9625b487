"""A type for pydantic 2, which takes and gives strings."""

from typing import Annotated, Any

from pydantic_core import PydanticCustomError, core_schema

from .registry import IANA, Registry
from .requirement import Requirement
from .urn.limits import URN_LENGTH
from .urn.syntax import NID, SCHEME

__all__ = ["URN", "ValidURN"]


class ValidURN:
    """Marks a string as a URN: `Annotated[str, ValidURN("isbn", "issn")]`."""

    def __init__(self, *nids: str, registry: Registry = IANA) -> None:
        self._requirement = Requirement(nids, registry)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(self._validate, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        # JSON Schema's patterns have no flag for letter case.
        nids = "|".join(map(_in_any_case, self._requirement.nids)) or NID
        own = {"format": "uri", "pattern": f"^{SCHEME}(?:{nids}):.", "maxLength": URN_LENGTH}
        return dict(handler(schema)) | own

    def _validate(self, text: str | None) -> str | None:
        if text is not None and (fault := self._requirement.fault(text)):
            raise PydanticCustomError("urn", "{message}", {"code": fault[0], "message": fault[1]})
        return text


def _in_any_case(nid: str) -> str:
    return "".join(f"[{each.upper()}{each}]" if each.isalpha() else each for each in nid)


URN = Annotated[str, ValidURN()]
