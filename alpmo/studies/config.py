"""The parts that the YAML files of campaigns, tunings and simulations share."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    WrapValidator,
    field_validator,
    model_validator,
)

from alpmo.files.dict_file import StandIn
from alpmo.files.yaml_file import scalar
from alpmo.instances.generator import GeneratorSettings
from alpmo.instances.options import InstanceOptions

MAX_RUNS = 1_000_000


def _seed_list(seeds: Any) -> Any:
    seeds = scalar(seeds.strip()) if isinstance(seeds, str) else seeds  # a number in quotes
    is_count = isinstance(seeds, int | float) and not isinstance(seeds, bool)
    if is_count and 1 <= seeds <= MAX_RUNS and seeds == int(seeds):
        return list(range(1, int(seeds) + 1))
    if not isinstance(seeds, list | tuple):
        raise ValueError(f"give a number of seeds from 1 to {MAX_RUNS:,}, or a list of seeds")
    return seeds


def _distinct(seeds: list[int]) -> list[int]:
    if len(set(seeds)) < len(seeds):
        raise ValueError("a seed is listed twice, which would count one run as two")
    return seeds


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _keep_stand_in(value: Any, as_text: Any) -> Any:
    return value if isinstance(value, StandIn) else as_text(value)


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def one_or_more(item: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]})


Number = BeforeValidator(_no_truth_value)
NameOrObject = Annotated[str, WrapValidator(_keep_stand_in)]
Label = Annotated[str, Field(min_length=1, max_length=200)]
Seconds = Annotated[float, Field(gt=0), Number]
Count = Annotated[int, Field(ge=1, le=10**18), Number]
Seeds = Annotated[
    list[Annotated[int, Field(ge=0, lt=2**63), Number]],
    Field(min_length=1, description="A number n for the seeds 1 to n, or a list of seeds."),
    BeforeValidator(_seed_list),
    AfterValidator(_distinct),
    one_or_more({"type": "integer", "minimum": 0}),
]
Objectives = Annotated[
    list[NameOrObject],
    Field(
        description="Names from `alpmo list`, or import paths of your own functions. A dict in "
        "Python may also hold a function, a convex_cost, or {'its name': function}."
    ),
    BeforeValidator(
        lambda names: [n.strip() for n in names.split(",")] if isinstance(names, str) else names
    ),
    one_or_more({"type": "string"}),
]
Grid = dict[str, Annotated[list[Any], Field(min_length=1)]]


class Section(BaseModel):
    """A mapping in a config. It refuses unknown keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def default_if_empty(*sections: str) -> Any:
    """A validator: commenting out every line of a section leaves a key without a value."""

    def filled(cls: type[BaseModel], section: Any, info: Any) -> Any:
        return cls.model_fields[info.field_name].default if section is None else section

    return field_validator(*sections, mode="before")(filled)


class Entry(Section):
    """A list entry for which a bare string will do: it is the value of ``main_key``."""

    main_key: ClassVar[str]

    @model_validator(mode="before")
    @classmethod
    def _from_string(cls, entry: Any) -> Any:
        return {cls.main_key: entry} if isinstance(entry, str) else entry

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        schema = handler(core)
        handler.resolve_ref_schema(schema)["type"] = ["string", "object"]
        return schema


class Budget(Section):
    """A run ends at whichever limit comes first; with none, at the algorithm's default."""

    evaluations: Count | None = Field(default=None, description="Evaluations for each run.")
    time_limit: Seconds | None = Field(default=None, description="Seconds of search for each run.")

    def __str__(self) -> str:
        count = [f"{self.evaluations:,} evaluations"] if self.evaluations else []
        time = [f"{self.time_limit:g} s"] if self.time_limit else []
        return " or ".join(count + time) or "its default"


class Varied(Section):
    """An entry that a grid can turn into several, each with a label of its own."""

    label: Label | None = Field(default=None, description="The name in tables and figures.")
    grid: Grid = Field(
        default_factory=dict,
        description="Lists of values for settings or parameters. Each combination is an entry.",
    )


class InstanceEntry(Varied, Entry, InstanceOptions):
    """An instance that is read or generated, or a grid of them.

    In a campaign, instances whose aircraft have the same target times are variants of one traffic.
    The report compares them with each other, whether they come from a grid or from several entries.
    """

    main_key = "source"

    source: NameOrObject | None = Field(
        default=None,
        description="A catalogue name, or a file relative to this config. In a dict in Python, it "
        "may be an Instance, and a file is relative to the working directory.",
    )
    generate: GeneratorSettings | None = Field(
        default=None, description="Settings of the generator, in place of a source."
    )
    each_day: bool = Field(
        default=False, description="Make one instance of each day of a flight list."
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.source is None) == (self.generate is None):
            raise ValueError("an instance needs either 'source' or 'generate'")
        return self


class MethodEntry(Entry):
    """An algorithm or a policy, with its parameters."""

    main_key = "name"

    name: NameOrObject = Field(
        description="A name from `alpmo list`, or the import path of your own class, as in "
        "mine.py:Mine. An import path runs that code. In a dict in Python, it may be an Algorithm "
        "as a class or an object; `parameters` then override those of the object."
    )
    parameters: dict[str, Any] = Field(
        default_factory=dict, description="The method's own parameters; see `alpmo list`."
    )


class StudyConfig(Section):
    """The keys that every kind of config has."""

    name: Label | None = Field(
        default=None,
        description="The title; by default the file's name. For a dict in Python, it also names "
        "the default folder.",
    )
    seeds: Seeds = [1]
    timeout: Seconds | None = Field(
        default=None,
        description="Seconds after which a run is killed and fails, with the processes that it "
        "started. The other runs go on. By default, no run is killed. Up to half an hour of "
        "importing and compiling does not count, and proofs are not covered. Changing it repeats "
        "no finished run. To end a search and keep its result, use a time limit.",
    )
