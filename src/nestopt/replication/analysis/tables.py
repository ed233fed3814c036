"""A table of text, as Markdown, LaTeX and CSV. Cells are never read as markup."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "η": "eta"}
_GREEK |= {"κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ρ": "rho", "σ": "sigma", "τ": "tau"}
_SIGNS = {"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≠": "ne", "·": "cdot", "∇": "nabla"}
_SIGNS |= {"‖": "|", "√": "surd", "Φ": "Phi", "∞": "infty", "≈": "approx", "→": "to"}
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"$\\{name}$" for sign, name in (_GREEK | _SIGNS).items()},
    **{raised: f"$^{{{sign}}}$" for raised, sign in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
    **{low: f"$_{digit}$" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"−": "$-$", "[": "{[}", "]": "{]}", "\n": " "},
}
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!(\d+\.?\d*|\.\d+)(e[+-]?\d+)?($| [±(\[]))")


@dataclass
class Table:
    """Cells of plain text or numbers, which `markdown`, `latex` and `csv` write out."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def markdown(self) -> str:
        lines = [self.header, *self.rows]
        text = ["| " + " | ".join(markdown_text(str(c)) for c in line) + " |" for line in lines]
        return "\n".join([text[0], "|" + "---|" * len(self.header), *text[1:]]) + "\n"

    def latex(self) -> str:
        """A `tabular` that needs the booktabs package. Long columns wrap."""
        lines = [self.header, *self.rows]
        text = [" & ".join(latex_text(str(cell)) for cell in line) + r" \\" for line in lines]
        longest = [max(len(str(line[k])) for line in lines) for k in range(len(self.header))]
        columns = "".join("l" if length <= 28 else "p{4cm}" for length in longest)
        body = [r"\toprule", text[0], r"\midrule", *text[1:], r"\bottomrule"]
        return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"]) + "\n"

    def csv(self) -> str:
        text = io.StringIO()
        lines = [[_inert(cell) for cell in line] for line in [self.header, *self.rows]]
        csv.writer(text, lineterminator="\n").writerows(lines)
        return text.getvalue()

    _repr_markdown_ = markdown


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*|<>$]|(?<!\w)_|_(?!\w)|\](?=\())", r"\\\1", text).replace("\n", " ")


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text).replace("$$", "$ $")


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
