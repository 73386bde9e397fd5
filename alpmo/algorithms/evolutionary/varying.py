"""The choice of operators that the genetic algorithms and the swarm share."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from alpmo.algorithms.evolutionary.pymoo_algorithm import PymooAlgorithm


class VaryingAlgorithm(PymooAlgorithm):
    """An algorithm whose operators are alpmo's, and so may work on schedules."""

    revision: ClassVar[int] = 3
    _added_in: ClassVar[int] = 2

    variation: Literal["local", "classic"] | None = Field(
        default=None,
        description="With local, a solution takes the stretches of the day in which another one "
        "costs less. This needs the decoder dispatch, and is its default. classic "
        "uses the textbook's operators.",
    )

    @model_validator(mode="after")
    def _variation_fits_the_decoder(self) -> Self:
        if self.variation == "local" and self.decoder != "dispatch":
            raise ValueError("variation local needs the encoding sequence and the decoder dispatch")
        return self

    def _usual_behaviour(self) -> dict[str, Any]:
        usual = super()._usual_behaviour()
        is_dispatched = (self.decoder or usual["decoder"]) == "dispatch"
        return usual | {"variation": "local" if is_dispatched else "classic"}
