"""What the report of a model holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The solvers load scipy.optimize, which a fleet's report does without.
    from tstick.models.evaluation import Evaluation


@dataclass(frozen=True)
class ModelReport:
    """An evaluated model, with the store's values that it used, by their names in the file."""

    evaluation: "Evaluation"
    store_values: Mapping[str, float]
    cautions: tuple[str, ...]
    """What a reader must know of those values."""
