import json
from pathlib import Path
from typing import Literal

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel, ConfigDict

from alpmo.errors import InputError
from alpmo.files import yaml_file
from alpmo.files.yaml_file import parse_yaml
from alpmo.files.yaml_writer import dump


class Budget(BaseModel):
    model_config = ConfigDict(extra="forbid")
    evaluations: int = 1
    kind: Literal["times", "sequence"] = "times"


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: str = ""
    certify: bool = True
    budgets: list[int | Budget] = []


def parse(text, name="c.yaml"):
    return parse_yaml(text, Path(name))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1e6", 1_000_000),
        ("2.5E3", 2500),
        ("1e-3", 0.001),
        ("100_000", 100_000),
        ("010", 10),
        ("2.0", 2.0),
        ("08:30", "08:30"),
        ("12:30", "12:30"),
        ("2025-05-01", "2025-05-01"),
        ("'12'", "12"),
        ("!!str 12", "12"),
        ("False", False),
        ("~", None),
        ("", None),
    ],
)
def test_scalars_mean_what_was_written(written, meant):
    value = parse(f"key: {written}").data["key"]
    assert (value, type(value)) == (meant, type(meant))


@pytest.mark.parametrize("name", ["no", "007", "1e6", "1.10", "true", "08:30"])
def test_the_field_decides_between_text_and_value(name):
    file = parse(f"name: {name}\ncertify: no\nbudgets: [1e3, {{evaluations: 1e6}}]")
    assert file.validate(Config) == Config(
        name=name, certify=False, budgets=[1000, Budget(evaluations=10**6)]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a\ncertfy: no", "line 2: unknown key 'certfy'; did you mean 'certify'"),
        ("budgets:\n - 3\n - evalutions: 3", "line 3: .* did you mean 'evaluations'"),
        ("budgets:\n - evaluations: 2\n   kind: seqence", "line 3: .* did you mean 'sequence'"),
        ("budgets:\n - evaluations: many", "line 2: evaluations is 'many': should be a whole"),
        ("name: a\ncertify: no\nname: b", "line 3: the key 'name' is given twice, first on line 1"),
        ("budgets:\n\t- 3", "line 2: .* tab"),
        ("name: a\nbudgets: [1, 2", "line 2: cannot be parsed"),
        ("name: a\n---\nname: b", "line 3: a second document"),
        ("name: !!python/name:math.pi x", "line 1: the tag .* is not allowed"),
        ("budgets: &a [*a]", r"line 1: \*a names no complete value"),
        ("name: a\nbudgets: \x01", "line 2: .* control character"),
        ("```yaml\nname: a\n```", "line 1: .* Markdown fence"),
        ("# nothing", "the file is empty"),
        ("- a", "line 1: .* 'key: value'"),
    ],
)
def test_faults_name_file_line_and_cause(text, message):
    with pytest.raises(InputError, match=rf"^c\.yaml[,:] {message}"):
        parse(text).validate(Config)


def test_anchors_and_merges_agree_with_pyyaml():
    text = "a: &a {x: 1, z: [2]}\nb: &b {x: 5, w: 6}\nc: {z: 3, <<: [*a, *b]}\nd: *a"
    assert parse(text).data == yaml.safe_load(text)


def levels(first, template, count):
    return "\n".join(
        [f"a0: &a0 {first}"] + [f"a{k + 1}: &a{k + 1} " + template(f"*a{k}") for k in range(count)]
    )


BOMBS = {
    "lists": levels("[x]", lambda alias: f"[{', '.join([alias] * 9)}]", 12),
    "merges": levels("{x: 1}", lambda alias: f"{{<<: [{', '.join([alias] * 9)}]}}", 12),
    "long text": levels("x" * 100_000, lambda alias: f"[{', '.join([alias] * 9)}]", 4),
    "nested aliases": levels("[x]", lambda alias: f"[{alias}]", 1200),
    "wide": f"r: &r [{'[], ' * 1000}]\ns: [{'*r, ' * 1000}]",
    "brackets": "[" * 200_000,
}


@pytest.mark.parametrize("kind", BOMBS)
def test_bombs_are_refused(kind):
    with pytest.raises(InputError, match=r"aliases expand|nest(ed|ing) "):
        parse(BOMBS[kind])


def test_sheer_size_is_refused(monkeypatch):
    monkeypatch.setattr(yaml_file, "MAX_VALUES", 1000)
    monkeypatch.setattr(yaml_file, "_MAX_FAULTS", 100)
    with pytest.raises(InputError, match="over 1,000 keys and values"):
        parse(f"budgets: [{'1, ' * 1000}]")
    with pytest.raises(InputError, match="entries are not as expected"):
        parse(f"budgets: [{'x, ' * 200}]").validate(Config)


def test_pasted_no_break_spaces_separate():
    assert parse("a:\n\xa0\xa0b:\xa01").data == {"a": {"b": 1}}


names = st.text(max_size=8) | st.sampled_from(["no", "1e6", "null", "<<", "😀", "a:\xa0b"])
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e300, 1e300) | names,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=3),
    max_leaves=8,
)


@given(st.dictionaries(names, values, min_size=1, max_size=4))
def test_what_is_written_reads_back(document):
    assert parse(dump(document)).data == document
    assert json.loads(dump(document, as_json=True)) == document
    assert parse(dump(document, as_json=True), "c.json").data == document
    assert parse(json.dumps(document, indent="\t"), "c.json").data == document
