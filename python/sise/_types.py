# SPDX-License-Identifier: GPL-3.0-or-later
"""Type names shared by the package."""

from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Bits = NDArray[np.uint8]
Llrs = NDArray[np.float32]
Taps = Union[str, ArrayLike]
Json = dict[str, Any]

# A name, one of our objects, a GNU Radio constellation, or a sequence.
ModulationLike = Any
CodeLike = Any
InterleaverLike = Any
# A name, one of our objects, a function, or an object with a method `equalize`.
EqualizerLike = Any
