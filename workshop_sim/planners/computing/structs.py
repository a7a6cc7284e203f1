"""Many arrays and numbers that kernels pass to each other as one pointer.

numba passes a named tuple as seven words for each array. With a dozen arrays, that costs more
than a small step's work, and most of the time that compiling takes.
"""

import operator
from collections.abc import Mapping
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.datamodel.models import PointerModel, RecordModel
from numba.extending import intrinsic, lower_builtin, register_model
from numpy.typing import DTypeLike, NDArray

Record = Any  # one row of a table, whose columns are attributes
Table = NDArray[Any]


def record(ints: str, floats: str = "") -> np.dtype[Any]:
    """A record type. Each argument lists column names, with spaces between them."""
    columns = [(name, "i8") for name in ints.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(columns, align=True)


class _Rows(types.CPointer):
    """A table inside a kernel. It has no length, and an index does not wrap around."""

    def __init__(self, dtype: Any) -> None:
        super().__init__(dtype)
        self.name = f"rows of {dtype}"


class _Header(types.Record):
    """A record whose fields may be pointers. numpy has no type for those, so it counts bytes."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(f"V{self.size}")


register_model(_Rows)(PointerModel)
register_model(_Header)(RecordModel)


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], arguments[1:])


@lower_builtin(operator.setitem, _Rows, types.Integer, types.Record)
def _set_row(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    rows, index, row = arguments
    context.pack_value(builder, signature.args[2], row, builder.gep(rows, [index]))


class Layout:
    """In a kernel, `at(address)` gives a record with these numbers and arrays as attributes."""

    def __init__(self, numbers: np.dtype[Any], **arrays: DTypeLike) -> None:
        self.arrays = {name: np.dtype(dtype) for name, dtype in arrays.items()}
        self.dtype = np.dtype([*numbers.descr, *((name, "u8") for name in arrays)], align=True)
        kinds = [(name, numba.from_dtype(numbers[name])) for name in numbers.names or ()]
        kinds += [
            (name, (_Rows if dtype.names else types.CPointer)(numba.from_dtype(dtype)))
            for name, dtype in self.arrays.items()
        ]
        fields = [(name, {"type": kind, "offset": 8 * at}) for at, (name, kind) in enumerate(kinds)]
        struct = _Header(fields, self.dtype.itemsize, aligned=True)

        def at(_: Any, address: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
                return builder.inttoptr(arguments[0], context.get_value_type(struct))

            return struct(types.int64), generate

        self.at: Any = intrinsic(at)

    def packed(self, arrays: Mapping[str, Table], **numbers: float) -> Table:
        """One array with the record and all its arrays. It points into itself: never copy it."""
        header = np.zeros(1, self.dtype)
        blocks = [each.view(np.int64).ravel() for each in (header, *arrays.values())]
        memory, firsts = np.concatenate(blocks), np.cumsum([*map(len, blocks)]).tolist()
        places = {
            name: memory.ctypes.data + 8 * at for name, at in zip(arrays, firsts, strict=False)
        }
        for name, value in (numbers | places).items():
            memory[: firsts[0]].view(self.dtype)[name] = value
        return memory


class Struct:
    """The memory of one `Layout` record. Keep it for as long as a kernel may use its address."""

    def __init__(self, layout: Layout, arrays: Mapping[str, Table], **numbers: float) -> None:
        assert {name: each.dtype for name, each in arrays.items()} == layout.arrays
        assert all(each.flags.c_contiguous for each in arrays.values())
        self.arrays, self._memory = arrays, np.zeros(1, layout.dtype)
        self.numbers, self.address = self._memory[0], self._memory.ctypes.data
        for name, value in (numbers | {n: each.ctypes.data for n, each in arrays.items()}).items():
            self.numbers[name] = value
