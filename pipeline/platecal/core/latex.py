"""Text that LaTeX and BibTeX set as it is written."""

_NAMED = {
    "\\": "textbackslash",
    # BibTeX counts braces even when they are escaped.
    "{": "textbraceleft",
    "}": "textbraceright",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
    '"': "textquotedbl",
}
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
)
_SYMBOLS = dict(zip("αβγδεζηθικλμνξπρστφχψωΓΔΘΛΠΣΦΨΩ", _GREEK.split(), strict=True))
_SYMBOLS |= {"≤": "le", "≥": "ge", "≈": "approx", "→": "to"}
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_"}
    | {character: f"\\{name}{{}}" for character, name in _NAMED.items()}
    | {character: f"\\ensuremath{{\\{name}}}" for character, name in _SYMBOLS.items()}
    | {"⁺": r"\textsuperscript{+}", "₀": r"\textsubscript{0}", "−": r"\ensuremath{-}"}
)


def latex_text(text: str) -> str:
    r"""Escape `text` for a document with the T1 font encoding.

    >>> print(latex_text("50 % of φ_1"))
    50 \% of \ensuremath{\phi}\_1
    """
    return text.translate(_ESCAPES)
