"""Hints for a key that is not known. Following one must never change what a number means without saying so."""

import re
from collections.abc import Iterable

from crackgrow.errors import nearest

# A word in the key that was given, a word in the key that is near it, and what the latter is.
_FALSE_FRIENDS = (
    ("amp", "range", "twice the amplitude"),
    ("max|peak", "range", "the maximum less the minimum"),
    ("range", "amplitude|alternating", "half the range"),
    ("diam", "radius", "half the diameter"),
    ("inner|outer", "mean_radius", "measured to the middle of the wall"),
    ("^(?!.*(half|semi)).*length", "half_length", "c, half the length from tip to tip"),
    ("^(?!.*(half|semi)).*angle", "half_angle", "half the crack's whole angle"),
    ("half|semi", "width", "the full width"),
    ("reversal", "cycles", "half the number of reversals"),
)


def hint(word: str, choices: Iterable[str]) -> str:
    """`nearest`, with a caution where the nearest key is another measure of the same thing."""
    choices = list(choices)
    found = nearest(word, choices)
    for choice in re.findall(r"did you mean '(.*)'", found) or choices:
        for given, offered, difference in _FALSE_FRIENDS:
            if re.search(given, word.lower()) and re.search(offered, choice) and not re.search(given, choice):
                return f"{found} ({choice} is {difference}, so convert the number too)"
    return found
