"""Analyse a campaign's stored runs and write its report."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from alpmo.analysis.settings import ReportSettings
from alpmo.errors import InputError, unknown
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.stored_report import Report, stamp_of, stored_report

__all__ = ["Report", "report"]


def report(
    folder: str | os.PathLike[str],
    *,
    redraw: bool = False,
    progress: Callable[[float], None] | None = None,
    **settings: Any,
) -> Report:
    """Write the tables, figures and report.html of the campaign in `folder`. No run is repeated.

    Parameters
    ----------
    redraw
        Write everything again, even if no run or setting has changed since the last report.
    progress
        Called now and then with the share that is drawn.
    settings
        Keys of the config's ``report`` section, which they override: ``width="double"``,
        ``weights={"fuel": 2, "apron": 1}`` and so on.
    """
    folder = Path(folder)
    stamp = stamp_of(folder, settings)
    stored = stored_report(folder, stamp)
    if stored and not redraw:
        return stored
    study = load_study(folder)
    resolved = _settings(study.report_settings | settings)

    from alpmo.studies.campaign.report_files import write_report

    return write_report(study, folder, resolved, stamp, progress)


def _settings(given: Mapping[str, Any]) -> ReportSettings:
    try:
        return ReportSettings.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            raise InputError(unknown("setting", key, ReportSettings.model_fields), key) from error
        cause = fault["msg"][0].lower() + fault["msg"][1:]
        raise InputError(f"{key} = {fault['input']!r}: {cause}", key) from error
