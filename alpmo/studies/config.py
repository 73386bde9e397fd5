"""The keys of a campaign's YAML file. Tuning and simulation configs share the parts."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from alpmo.algorithms.registry import ALGORITHMS, algorithm_class
from alpmo.analysis.settings import ReportSettings
from alpmo.errors import InputError
from alpmo.files.yaml_file import scalar
from alpmo.instances.generator import GeneratorSettings
from alpmo.instances.options import InstanceOptions
from alpmo.model.objectives import DEFAULT_OBJECTIVES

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


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _one_or_more(item: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]})


Number = BeforeValidator(_no_truth_value)
Label = Annotated[str, Field(min_length=1, max_length=200)]
Seconds = Annotated[float, Field(gt=0), Number]
Count = Annotated[int, Field(ge=1, le=10**18), Number]
Seeds = Annotated[
    list[Annotated[int, Field(ge=0, lt=2**63), Number]],
    Field(min_length=1, description="A number n for the seeds 1 to n, or a list of seeds."),
    BeforeValidator(_seed_list),
    AfterValidator(_distinct),
    _one_or_more({"type": "integer", "minimum": 0}),
]
Objectives = Annotated[
    list[str],
    Field(description="Names from `alpmo list`, or import paths of your own functions."),
    BeforeValidator(
        lambda names: [n.strip() for n in names.split(",")] if isinstance(names, str) else names
    ),
    _one_or_more({"type": "string"}),
]
Grid = dict[str, Annotated[list[Any], Field(min_length=1)]]


class Section(BaseModel):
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


class InstanceEntry(Entry, InstanceOptions):
    """An instance that is read or generated, or a grid of its variants."""

    main_key = "source"

    source: str | None = Field(
        default=None, description="A catalogue name, or a file relative to this config."
    )
    generate: GeneratorSettings | None = Field(
        default=None, description="Settings of the generator, in place of a source."
    )
    label: Label | None = Field(default=None, description="The name in tables and figures.")
    grid: Grid = Field(
        default_factory=dict,
        description="Lists of values for options or generator settings. Each combination is an "
        "instance.",
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.source is None) == (self.generate is None):
            raise ValueError("an instance needs either 'source' or 'generate'")
        return self


class AlgorithmEntry(Entry):
    """An algorithm with its parameters, or a grid of them."""

    main_key = "name"

    name: str = Field(
        description="A name from `alpmo list`, or the import path of your own class, as in "
        "mine.py:Mine. An import path runs that code."
    )
    label: Label | None = Field(default=None, description="The name in tables and figures.")
    parameters: dict[str, Any] = Field(
        default_factory=dict, description="The algorithm's own parameters; see `alpmo list`."
    )
    grid: Grid = Field(
        default_factory=dict,
        description="Lists of values for parameters. Each combination is compared as an algorithm.",
    )
    budget: Budget | None = Field(default=None, description="Replaces the campaign's budget.")

    @model_validator(mode="before")
    @classmethod
    def _no_loose_parameters(cls, entry: Any) -> Any:
        name = entry.get("name") if isinstance(entry, dict) else None
        if isinstance(name, str) and name in ALGORITHMS:
            for key in entry:
                if key not in cls.model_fields and key in algorithm_class(name).model_fields:
                    raise InputError(f"'{key}' of {name} belongs under 'parameters'", key)
        return entry


class FrontEntry(Section):
    """Fronts of one instance that were computed elsewhere."""

    label: Label = Field(description="The method's name in tables and figures.")
    files: Annotated[list[str], BeforeValidator(_as_list), _one_or_more({"type": "string"})] = (
        Field(
            min_length=1,
            description="CSV files or patterns such as theirs/*.csv, with a column per objective. "
            "A file is one run, or several if it has a column 'seed' or 'run'.",
        )
    )
    instance: str | None = Field(
        default=None, description="The instance's label; needed where the campaign has several."
    )
    evaluations: Count | None = Field(default=None, description="What each run spent, if known.")
    seconds: Seconds | None = Field(default=None, description="How long each run took, if known.")


class CampaignConfig(Section):
    """A campaign: every algorithm on every instance, once for each seed."""

    name: Label | None = Field(
        default=None, description="The report's title; by default the file's name."
    )
    objectives: Objectives = list(DEFAULT_OBJECTIVES)
    instances: list[InstanceEntry] = Field(min_length=1)
    algorithms: list[AlgorithmEntry] = []
    fronts: list[FrontEntry] = []
    seeds: Seeds = [1]
    budget: Budget = Budget()
    certify: bool = Field(
        default=False,
        description="Prove, once for each instance, how far from optimal the fronts can be.",
    )
    certify_time_limit: Seconds | None = Field(default=None, description="Seconds for each proof.")
    report: ReportSettings = ReportSettings.model_validate({})

    _empty_sections = default_if_empty("algorithms", "fronts", "budget", "report")

    @model_validator(mode="after")
    def _something_to_compare(self) -> Self:
        if not self.algorithms and not self.fronts:
            raise ValueError("a campaign needs 'algorithms', such as [nsga2, mopso]")
        if self.certify_time_limit and "certify" not in self.model_fields_set:
            raise InputError("certify_time_limit needs 'certify: true'", "certify_time_limit")
        return self
