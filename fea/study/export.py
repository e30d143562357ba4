"""A solved model as a CalculiX deck."""

from fea.errors import InputError
from fea.export.calculix import Step, deck
from fea.model import Model
from fea.post.response import SolvedResponse


def check_exportable(model: Model) -> None:
    if model.harmonics:
        raise InputError(
            "CalculiX's axisymmetric elements take neither bending nor torsion. Export a solid model instead: "
            'your own part as STEP, or a notched-bar with part.analysis = "solid"'
        )


def deck_of(title: str, response: SolvedResponse) -> str:
    """The deck of a response's steps on its mesh. With friction, it repeats the cycle as often as Runout did."""
    structure = response.structure
    solutions = [(name, response.steps[name].solution) for name in response.path]
    steps = [(name, Step(solution.loads, solution.pins)) for name, solution in solutions]
    return deck(title, structure.model, structure.mesh, steps, structure.travel)
