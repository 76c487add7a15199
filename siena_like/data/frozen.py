"""The base of data objects that cannot change once they are checked."""

from typing import Any, Self

import numpy as np


class Frozen:
    def _set(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    @classmethod
    def _from_fields(cls, **fields: Any) -> Self:
        """An object made of parts that have been checked already."""
        result = object.__new__(cls)
        result._set(**fields)
        return result

    def _replace(self, **fields: Any) -> Self:
        return self._from_fields(**{**self.__dict__, **fields})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
