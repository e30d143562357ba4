"""Loads that vary from cycle to cycle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fea.errors import InputError
from fea.model.loads import Array


@dataclass(frozen=True, eq=False)
class History:
    """Samples of a step's keys, in the working units and all of one length. A `closed` history repeats as a block.

    A block spectrum has its cycles counted already: `counts[i]` of them run between samples 2 i and 2 i + 1.
    """

    channels: Mapping[str, Array]
    closed: bool = False
    counts: Array | None = None
    names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(next(iter(self.channels.values())))

    def name(self, index: int) -> str:
        """Of the step that a sample makes."""
        if self.counts is not None:
            return f"block {index // 2 + 1} {('max', 'min')[index % 2]}"
        return self.names[index] if self.names else f"sample {index + 1}"

    def sample(self, index: int) -> dict[str, float]:
        return {key: float(values[index]) for key, values in self.channels.items()}

    @property
    def varying(self) -> dict[str, Array]:
        return {key: values for key, values in self.channels.items() if values.min() < values.max()}


@dataclass(frozen=True, eq=False)
class Transmitted:
    """The force of a pin on one link over a motion, as x + i y in that link's frame. An actuator adds its length."""

    times: Array
    force: Array
    thrust: Array | None = None
    length: Array | None = None

    def actuator(self) -> tuple[Array, Array]:
        """Its force, pushing when positive, and the distance between its pins."""
        if self.thrust is None or self.length is None:
            raise InputError('this kind of part takes the force along an actuator; set joint = "actuator"')
        return self.thrust, self.length
