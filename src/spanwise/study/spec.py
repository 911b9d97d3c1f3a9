"""The base of the study's schema: models that remember where they were written."""

from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from spanwise.errors import Findings, InputError, Place, Problem, suggestion
from spanwise.readers.document import Entries, place_of

_SCALAR = {"type": ["string", "number", "boolean"]}
_VARYING = {"type": "object", "propertyNames": {"enum": ["by_hazard", "by_level", "by_state", "by_loss"]}}

# These pass through validation as they were read, with their places, and are bound to a meaning later.
Amount = Annotated[Any, WithJsonSchema({"anyOf": [_SCALAR, _VARYING]})]
Unread = Annotated[Any, WithJsonSchema({})]
Id = Annotated[str, WithJsonSchema(_SCALAR)]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    _source: Entries = PrivateAttr()

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="wrap")
    @classmethod
    def _remember(cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(data, Entries):
            return handler(data)
        assert isinstance(info.context, Findings)
        known = cls.known_keys()
        refuse_unknown_keys(data, known, info.context)
        spec = handler({key: value for key, value in data.items() if key in known and value is not None})
        spec._source = data
        return spec

    @property
    def place(self) -> Place:
        return self._source.place

    def place_of(self, key: str) -> Place:
        return self._source.place_of(key)

    def written(self, *keys: str) -> list[str]:
        return [key for key in keys if self._source.get(key) is not None]

    def one_of(self, *keys: str, needed: bool = True) -> str | None:
        """The one of these keys that is given."""
        given = self.written(*keys)
        if len(given) == 1 or not (given or needed):
            return given[0] if given else None
        if not given and any(key not in self.known_keys() for key in self._source):
            raise InputError  # it was probably misspelt, which is on record
        cause = f"{' and '.join(given)} cannot be given together" if given else "a key is missing"
        raise InputError([Problem(self.place, cause, f"Give one of: {', '.join(keys)}.")])


def refuse_unknown_keys(data: Entries, known: list[str], findings: Findings) -> None:
    for key, value in data.items():
        if key not in known:
            remedy = suggestion(key, known)
            if value is None and (")" in key or key[:1].isdigit()):
                remedy = "A comma ends a value inside { }: quote the expression, and drop thousands marks."
            findings.refuse(data.place_of(key), f"unknown key '{key}'", remedy)


Model = TypeVar("Model", bound=Spec)

_WANTED = {
    "model_type": "keys and values",
    "dict_type": "keys and values",
    "list_type": "a list",
    "string_type": "plain text",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


def validated(model: type[Model], data: Any, place: Place, findings: Findings) -> Model:
    try:
        return model.model_validate(data, context=findings)
    except ValidationError as error:
        raise InputError([_problem(found, data, place) for found in error.errors()]) from None


def _problem(error: Any, data: Any, place: Place) -> Problem:
    place = place_of(data, place)
    for step in error["loc"]:
        if isinstance(data, Entries) and step in data:
            data, place = data[step], data.place_of(step)
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            data, place = data[step], place_of(data[step], place)
    shown = f"'{data}'" if isinstance(data, str) else "nothing" if data is None else "this"
    if error["type"] == "missing":
        return Problem(place, f"'{error['loc'][-1]}' is missing", "Add it.")
    if error["type"] == "literal_error":
        allowed = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return Problem(place, f"{shown} is not one of the choices", suggestion(str(data), allowed))
    if error["type"] in _WANTED:
        wanted = _WANTED[error["type"]]
        return Problem(place, f"{shown} stands where {wanted} should", f"Give {wanted}.")
    return Problem(place, f"{shown} is not valid here", f"{error['msg']}.")
