"""Loads that vary from cycle to cycle."""

from collections.abc import Mapping
from dataclasses import dataclass

from fea.model.loads import Array


@dataclass(frozen=True, eq=False)
class History:
    """Samples of a step's keys, in the working units and all of one length. A `closed` history repeats as a block.

    A block spectrum has its cycles counted already: `counts[i]` of them run between samples 2 i and 2 i + 1.
    """

    channels: Mapping[str, Array]
    closed: bool = False
    counts: Array | None = None

    def __len__(self) -> int:
        return len(next(iter(self.channels.values())))

    def sample(self, index: int) -> dict[str, float]:
        return {key: float(values[index]) for key, values in self.channels.items()}

    @property
    def varying(self) -> dict[str, Array]:
        return {key: values for key, values in self.channels.items() if values.min() < values.max()}
