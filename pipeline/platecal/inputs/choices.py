"""A word from a fixed list, however it is capitalised, spaced or hyphenated."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import Annotated, Any, Literal, get_args, get_origin

from platecal.inputs.limits import LONGEST_NAME


@lru_cache(maxsize=4096)
def comparison_key(text: str) -> str:
    """Return the letters and digits of a text, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def match_choice(value: Any, choices: Iterable[str]) -> Any:
    """Return the one choice that `value` spells, or else `value` as it is.

    >>> match_choice("Height Map", ["chevron", "height-map"])
    'height-map'
    """
    if not isinstance(value, str):
        return value
    key = comparison_key(value)
    matches = {choice for choice in choices if comparison_key(choice) == key}
    return matches.pop() if len(matches) == 1 else value


def literal_choices(annotation: Any) -> Iterator[str]:
    """Yield the words of each `Literal` in a type, through unions and sequences."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from (word for word in arguments if isinstance(word, str))
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from literal_choices(argument)


def nearest_hint(word: str, known: Iterable[str]) -> str:
    """Return the cure for a misspelt word: the closest of `known`, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower()[:LONGEST_NAME], by_lower, n=1):
        return f"did you mean `{by_lower[close[0]]}`?"
    return "choose from " + ", ".join(by_lower.values())
