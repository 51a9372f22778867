"""Names for what people pass. Commands pass the words that were typed, so a number may also be text."""

import os
from collections.abc import Iterable
from typing import SupportsFloat, TypeAlias

FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# Such as 2.5, a NumPy scalar or "2.5".
Number: TypeAlias = SupportsFloat | str

# A whole number, such as 100_000, 1e5 or "1e5".
Count: TypeAlias = SupportsFloat | str

# Two numbers, the lower first.
Range: TypeAlias = Iterable[Number]
