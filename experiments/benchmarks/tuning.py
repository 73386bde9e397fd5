"""Run the shipped tuning configs and keep their outcome."""

import shutil

import alpmo
from experiments.common import ROOT, Page, parser


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("tuning", "Taguchi tuning of nsga2 and mopso", quick)
    for name in ("mopso",) if quick else ("nsga2", "mopso"):
        config = f"configs/tune_{name}.yaml"
        report = alpmo.tune(ROOT / config, out=ROOT / "runs" / f"tune_{name}")
        chosen = ", ".join(f"`{key}` {value}" for key, value in report.chosen.items())
        page.text(f"## {name}")
        page.text(f"`{config}`, design {report.design}. Chosen: {chosen}.")
        page.text(f"{' '.join(report.notes)} The campaign is [{name}.yaml]({name}.yaml).")
        shutil.copy(report.folder / "tuned.yaml", page.folder / f"{name}.yaml")
        shutil.copy(report.folder / "figures" / "main_effects_sn.png", page.folder / f"{name}.png")
        page.text(f"![Main effects on the S/N ratio]({name}.png)")
        for table, title in (
            ("response_sn", "Mean S/N ratio by level, in dB:"),
            ("anova_sn", "Analysis of variance for the S/N ratio:"),
            ("confirmation", "Hypervolume share on fresh seeds:"),
        ):
            page.text(title)
            page.table(report.tables[table].round(4))


if __name__ == "__main__":
    main()
