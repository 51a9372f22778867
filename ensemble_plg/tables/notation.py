"""How numbers and names are written in a table."""

import math
import re
import unicodedata

_LATEX_WORDS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LATEX_FORMS = {
    **{letter: f"\\text{word}{{}}" for letter, word in _LATEX_WORDS.items()},
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # at the start of a row these would belong to the line break
    **{letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{letter: f"$^{digit}$" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"−": "$-$", "′": "$'$", "ς": "$\\varsigma$", "ο": "$o$"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),  # LaTeX has no commands for these twins
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-]([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?\s*")

# What pdflatex sets with no package: Latin letters with these accents, and a few more signs.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_SIGNS = "ßæÆœŒøØłŁıșȘțȚ°µ×±·–—‘’“”…§©¡¿"
_ROUNDING = 1e-13
_LAST_LATIN = "ž"


def with_error(value: float, error: float) -> str:
    """0.27803(21): the error to two digits, in units of the value's last."""
    if math.isnan(value):
        return ""
    if not 0 < error < math.inf:
        return f"{value:.5f}({'nan' if math.isnan(error) else 0})"
    return f"{value:z.{decimals_for(error)}f}({round(error * 10 ** decimals_for(error))})"


def in_any_size(value: float, error: float) -> str:
    """As `with_error`, for a value that may be very large or small, as in 1.234(56)e-07, or may have no error."""
    if math.isnan(value):
        return ""
    if not 0 < error < math.inf or error < _ROUNDING * abs(value):
        return f"{value:.10g}{'' if math.isnan(error) else '(0)'}"
    power = math.floor(math.log10(max(abs(value), error)))
    if -4 <= power < 6 and error < 100:
        return with_error(value, error)
    return f"{with_error(value / 10**power, error / 10**power)}e{power:+03d}"


def decimals_for(error: float) -> int:
    return max(0, 1 - math.floor(math.log10(float(f"{error:.1e}")))) if 0 < error < math.inf else 5


def plain_cell(value: object) -> object:
    """For CSV. A spreadsheet would run text that starts like a formula; a number, even as text, stays one."""
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value


def plain_markdown(name: str) -> str:
    return re.sub(r"[\\`*\[\]<>|$~&#!]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", name)


def plain_latex(name: str) -> str:
    return "".join(map(_in_latex, unicodedata.normalize("NFC", name)))


def _in_latex(letter: str) -> str:
    if letter in _LATEX_FORMS:
        return _LATEX_FORMS[letter]
    if "Α" <= letter <= "ω" and (greek := _GREEK.fullmatch(unicodedata.name(letter, ""))):
        command = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{command if greek[1] == 'SMALL' else command.capitalize()}$"
    return letter


def beyond_pdflatex(text: str) -> str:
    """The letters of a LaTeX text that need a package or another engine, each once."""

    def is_known(letter: str) -> bool:
        base, *accents = list(unicodedata.normalize("NFD", letter))
        return letter in _SIGNS or (letter <= _LAST_LATIN and base.isascii() and set(accents) <= set(_ACCENTS))

    return "".join(letter for letter in dict.fromkeys(text) if not is_known(letter))
