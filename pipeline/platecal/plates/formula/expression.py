"""A user's formula of x and y. It is data: arithmetic and named functions, and never code."""

import ast
import keyword
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.inputs.choices import nearest_hint
from platecal.inputs.limits import check_limit
from platecal.plates.surface import Array

LONGEST_FORMULA, _DEEPEST_NESTING, _MOST_ARGUMENTS = 1000, 60, 10
_SPELLINGS = str.maketrans(
    {"^": "**", "π": " pi ", "×": "*", "·": "*", "−": "-", "–": "-", "²": "**2", "³": "**3"}
)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.Mod, ast.UAdd, ast.USub)
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


def _smoothstep(value: Array) -> Array:
    share = np.clip(value, 0, 1)
    return share**2 * (3 - 2 * share)


_OF_ONE = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log")
# Each function, with its number of arguments. None stands for two or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in (*_OF_ONE, "sqrt", "abs", "sign", "floor")},
    **{name: (getattr(np, name), 2) for name in ("atan2", "hypot", "mod")},
    **{name: (getattr(np, name), 3) for name in ("clip", "where")},
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "smoothstep": (_smoothstep, 1),
}
_FUNCTION_OF = {name: function for name, (function, _) in FUNCTIONS.items()}
_VARIABLES = ("x", "y", "pi")


def check_parameter_name(name: str) -> None:
    """Raise InputError unless `name` can stand for a number in a formula."""
    if not (name.isascii() and name.isidentifier() and name[0].isalpha() and len(name) <= 30):
        raise InputError(
            f"{quoted(name)} cannot name a parameter; use up to 30 letters, digits and "
            "underscores, and begin with a letter"
        )
    if name in FUNCTIONS or name in _VARIABLES or keyword.iskeyword(name):
        raise InputError(f"{quoted(name)} has its own meaning in a formula; rename the parameter")


class HeightFormula:
    """A checked formula, with the values of its `parameters`. `key` names it in a message.

    Examples
    --------
    >>> float(HeightFormula("a * sin(pi*x)^2", {"a": 0.8})(0.5, 0.0))
    0.8
    """

    def __init__(self, text: str, parameters: Mapping[str, float], key: str = "height") -> None:
        self.key, self.parameters = key, parameters
        self.names: set[str] = set()
        check_limit(len(text), LONGEST_FORMULA, f"characters in `{key}`", cure="shorten it")
        self._text = " ".join(text.translate(_SPELLINGS).split())
        try:
            self._tree = ast.parse(self._text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            place = (getattr(error, "offset", None) or 1) - 1
            raise InputError(
                f"`{key}` cannot be read at {quoted(self._text[place:][:20] or self._text)}; pair "
                "its brackets and write every product with *, as in sin(2*pi*x)"
            ) from None
        self._check(self._tree, 0)

    def __call__(self, x: Array, y: Array) -> Array:
        """Return the value at `x` and `y`, which is NaN or infinite where there is none."""
        from asteval import Interpreter

        numbers = {name: np.float64(value) for name, value in self.parameters.items()}
        symbols = _FUNCTION_OF | numbers | {"x": x, "y": y, "pi": np.float64(np.pi)}
        with np.errstate(all="ignore"):
            value = Interpreter(symbols, minimal=True, use_numpy=False).run(self._tree)
        return np.broadcast_to(value, np.broadcast(x, y).shape).astype(float)

    def _check(self, node: Any, nesting: int) -> None:
        if nesting > _DEEPEST_NESTING:
            raise InputError(f"`{self.key}` has over {_DEEPEST_NESTING} steps in a row; shorten it")
        parts: list[Any] = []
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                # As numpy's floats, 1/0 and 9**9**9 give infinity at once.
                node.value = np.float64(str(value))
            case ast.Name(id=name):
                self._check_name(name)
            case ast.BinOp(left, operator, right) if isinstance(operator, _OPERATORS):
                parts = [left, right]
            case ast.UnaryOp(operator, operand) if isinstance(operator, _OPERATORS):
                parts = [operand]
            case ast.Call(ast.Name(id=name), arguments, []):
                self._check_call(name, len(arguments))
                parts = list(arguments)
                if name == "where":
                    parts[:1] = self._compared(parts[0])
            case _:
                raise InputError(
                    f"`{self.key}` cannot hold {quoted(ast.get_source_segment(self._text, node))}; "
                    "it takes numbers with a decimal point, x, y, pi, its `parameters`, "
                    "+ - * / ** % and functions such as sin(x) or where(x < 0.5, a, b)"
                )
        for part in parts:
            self._check(part, nesting + 1)

    def _compared(self, node: Any) -> list[Any]:
        match node:
            case ast.Compare(left, [operator], [right]) if isinstance(operator, _COMPARISONS):
                return [left, right]
        raise InputError(
            f"in `{self.key}`, begin `where` with one comparison: where(x < 0.5, a, b)"
        )

    def _check_name(self, name: str) -> None:
        self.names.add(name)
        if name in FUNCTIONS:
            raise InputError(f"in `{self.key}`, {name} needs brackets, as in {name}(x)")
        if name not in _VARIABLES and name not in self.parameters:
            hint = nearest_hint(name, [*_VARIABLES, *self.parameters])
            raise InputError(
                f"`{self.key}` uses {quoted(name)}, which has no value; add it to `parameters`, "
                f"or correct it: {hint}"
            )

    def _check_call(self, name: str, count: int) -> None:
        if name in _VARIABLES or name in self.parameters:
            raise InputError(f"in `{self.key}`, write the product {name}(…) as {name}*(…)")
        if name not in FUNCTIONS:
            hint = nearest_hint(name, FUNCTIONS)
            raise InputError(f"`{self.key}` has the unknown function {quoted(name)}; {hint}")
        wanted = FUNCTIONS[name][1]
        if count != wanted and not (wanted is None and 2 <= count <= _MOST_ARGUMENTS):
            raise InputError(
                f"in `{self.key}`, {name} takes {wanted or f'2 to {_MOST_ARGUMENTS}'} "
                f"argument{'s' * (wanted != 1)}, not {count}"
            )
