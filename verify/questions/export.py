"""`export`: the question "does some light error fail?" for other people's solvers."""

from collections.abc import Iterator
from itertools import chain
from typing import Unpack

from ...codes import CodeLike, InputError
from ...decoders import DecoderLike
from ...logic.cnf import clause_line, dimacs_lines
from ...logic.smt import script
from ...proofs.formula import FailureModel, Formula
from ...runtime.errors import unknown_name
from ...runtime.options import CodeOptions
from ...runtime.spelling import option_name
from ..settings import require_integer, resolve, settings_for

FORMATS = ("dimacs", "wcnf", "smtlib")


def export(
    code: CodeLike,
    decoder: DecoderLike,
    weight: int | None = None,
    *,
    format: str = "dimacs",
    **options: Unpack[CodeOptions],
) -> Iterator[str]:
    """A formula whose solutions are exactly the failing errors up to a weight.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder that offers a model.
        weight: The bound on the weight. It is optional in `wcnf`, where each fault costs 1, so
            that the optimum is a lightest failure.
        format: "dimacs", "wcnf" or "smtlib".
        **options: How to read the code.

    Returns:
        The lines of the file. Comments at the top give the variables of each fault.

    Raises:
        InputError: The decoder has no model, or the model is too large.

    Example:
        >>> any(line.startswith("p cnf") for line in export("toric:4", "rg", 2))
        True
    """
    settings = settings_for("export", options)
    if format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    if weight is None and format != "wcnf":
        raise InputError(
            f"the {format} format needs a bound on the weight. Give {option_name('weight')}."
        )
    bound = None if weight is None else require_integer("the weight", weight)
    code, decoder = resolve(code, decoder, settings)
    model = FailureModel(code, decoder, symmetry=False)
    title = ascii(f"{decoder.spec} fails on {code.name}")[1:-1]

    if format == "smtlib":
        light = model.circuit.sum(model.support) <= (bound or 0)
        return chain(
            [f"; {title}\n"],
            (f"; fault {code.label(n)}: n{wire.node}\n" for n, wire in enumerate(model.error)),
            ["(set-logic QF_BV)\n"],
            script(model.circuit, [*model.require, light]),
            ["(check-sat)\n"],
        )

    formula = Formula(model)
    clauses = formula.cnf.clauses if bound is None else formula.bounded(bound)
    comments = chain(
        [f"c {title}; each fault's variables follow, lowest bit first\n"],
        (
            f"c fault {code.label(n)}: {' '.join(map(str, variables))}\n"
            for n, variables in enumerate(formula.cnf.inputs)
        ),
    )
    if format == "dimacs":
        return chain(comments, dimacs_lines(formula.cnf.num_variables, clauses))
    hard = ("h " + clause_line(clause) for clause in clauses)
    return chain(comments, hard, (f"1 {-literal} 0\n" for literal in formula.support))
