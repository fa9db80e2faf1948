"""Array annotations. Structs and kernels take their compiled types from these."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class ArrayLayout(NamedTuple):
    """The element type and number of axes of a C-contiguous array."""

    dtype: str
    axes: int


# A struct converts arrays to the declared type, so mypy may accept integers of any width.
Ints = Annotated[NDArray[Any], ArrayLayout("int32", 1)]
Ints2 = Annotated[NDArray[Any], ArrayLayout("int32", 2)]
Longs = Annotated[NDArray[Any], ArrayLayout("int64", 1)]
Floats = Annotated[NDArray[np.float64], ArrayLayout("float64", 1)]
Floats2 = Annotated[NDArray[np.float64], ArrayLayout("float64", 2)]
Flags = Annotated[NDArray[np.bool_], ArrayLayout("bool", 1)]
Flags2 = Annotated[NDArray[np.bool_], ArrayLayout("bool", 2)]
Bits = Annotated[NDArray[Any], ArrayLayout("uint64", 1)]
Bits2 = Annotated[NDArray[Any], ArrayLayout("uint64", 2)]
Bytes = Annotated[NDArray[Any], ArrayLayout("uint8", 1)]
Bytes2 = Annotated[NDArray[Any], ArrayLayout("int8", 2)]
