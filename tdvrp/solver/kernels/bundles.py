"""Handing a named tuple to an inlined kernel in one piece.

Numba takes a tuple apart for each call, and a day has over a hundred parts. Writing out and optimising
that code is a sixth of the time spent compiling, though none of it is left after inlining.
"""

from typing import Any

from numba.core.datamodel.models import TupleModel
from numba.core.imputils import lower_cast
from numba.core.typeconv import Conversion
from numba.core.types.containers import NamedTuple
from numba.extending import register_model


class Bundle(NamedTuple):  # type: ignore[misc]
    def __init__(self, loose: Any) -> None:
        super().__init__(loose.types, loose.instance_class)
        self.loose, self.name = loose, f"Bundle({loose.instance_class.__name__})"

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.loose else None

    can_convert_to = can_convert_from


class _BundleModel(TupleModel):  # type: ignore[misc]
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _unchanged(_context: Any, _builder: Any, _source: Any, _target: Any, value: Any) -> Any:
    return value


register_model(Bundle)(_BundleModel)
lower_cast(Bundle, NamedTuple)(_unchanged)
lower_cast(NamedTuple, Bundle)(_unchanged)
