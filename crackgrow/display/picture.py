"""A plot, as the command line and the report choose it."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple


class Picture(NamedTuple):
    """A plot, and the results that it suits."""

    draw: Callable[..., Any]
    caption: str
    suits: Callable[[Any], Any] = lambda result: True

    def takes(self, option: str) -> bool:
        """Whether the plot has this keyword."""
        return option in inspect.signature(self.draw).parameters
