"""JSON Schemas of the config files, for editors to complete and check keys."""

import json

from alpmo import plugins
from alpmo.errors import InputError, unknown

CONFIGS = {
    "campaign": "alpmo.studies.campaign.config:CampaignConfig",
    "tuning": "alpmo.studies.tuning.config:TuningConfig",
    "simulation": "alpmo.studies.simulation.config:SimulationConfig",
}


def schema_text(kind: str) -> str:
    if kind not in CONFIGS:
        raise InputError(unknown("kind of config", kind, CONFIGS))
    schema = plugins.load(CONFIGS[kind]).model_json_schema()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | schema, indent=2)
