"""Analyse a campaign's stored runs and write its report."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from alpmo.analysis.settings import ReportSettings
from alpmo.files.validation import validated
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.stored_report import Report, stamp_of, stored_report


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
    folder
        A folder that `run` wrote.
    redraw
        Write everything again, even if no run or setting has changed since the last report.
    progress
        Called now and then with the share that is drawn.
    settings
        Keys of the config's ``report`` section, which they override: ``width="double"``,
        ``weights={"fuel": 2, "apron": 1}`` and so on.

    Returns
    -------
    Report
    """
    folder = Path(folder)
    stamp = stamp_of(folder, settings)
    stored = stored_report(folder, stamp)
    if stored and not redraw:
        return stored
    study = load_study(folder)
    resolved = validated(ReportSettings, study.report_settings | settings, "setting")

    from alpmo.studies.campaign.report_files import write_report

    return write_report(study, folder, resolved, stamp, progress)
