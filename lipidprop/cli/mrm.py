"""lipidprop mrm, and lipidprop mrm check"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lipidprop.cli import calibration_options as shared
from lipidprop.cli import panel_options as panel
from lipidprop.cli.options import Output, Reading, with_reading_options
from lipidprop.errors import LipidpropError
from lipidprop.workflows.mrm import settings

WindowCoverage = Annotated[
    float, typer.Option(metavar="SHARE", help="The share of peaks that the acquisition windows hold.")
]
PeakWidth = Annotated[float, typer.Option(metavar="MIN", help="A peak's width at its base, in minutes.")]
Resolution = Annotated[
    str, typer.Option(metavar="TEXT", help="The difference in m/z that the quadrupoles cannot resolve.")
]


class _ScheduleByDefault(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        is_named = bool(args) and args[0] in self.commands
        return super().parse_args(ctx, args if is_named else ["schedule", *(args or ["--help"])])


mrm = typer.Typer(
    cls=_ScheduleByDefault,
    rich_markup_mode=None,
    help="Schedule an MRM list, or check the peaks that it found.",
)


@mrm.command()
@with_reading_options
def schedule(
    targets: panel.Targets = None,
    *,
    classes: panel.Classes = None,
    carbons: panel.Carbons = None,
    double_bonds: panel.DoubleBonds = None,
    level: panel.Level = "species",
    odd_chains: panel.OddChains = True,
    standards: shared.Standards = None,
    calibration: shared.SavedCalibration = None,
    output: Output = None,
    to: Annotated[str, typer.Option(metavar="NAME", help="table or skyline.")] = "table",
    adduct: Annotated[
        str | None, typer.Option(metavar="ION", help="The ion for rows that give none.")
    ] = None,
    polarity: panel.Polarity = None,
    anion: Annotated[
        str, typer.Option(metavar="NAME", help="formate or acetate: what PC takes up from your eluent.")
    ] = "formate",
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    tolerance: Resolution = settings.UNIT_RESOLUTION,
    load: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write concurrent transitions and dwell time.")
    ] = None,
    cycle_time_s: Annotated[
        float, typer.Option("--cycle-time", metavar="S", help="In seconds, for the dwell time.")
    ] = settings.CYCLE_TIME_S,
    pause_ms: Annotated[
        float, typer.Option("--pause", metavar="MS", help="The pause after each transition.")
    ] = settings.PAUSE_MS,
    switch_ms: Annotated[
        float, typer.Option("--switch", metavar="MS", help="The time to change polarity.")
    ] = settings.SWITCH_MS,
    mode: shared.Mode = "auto",
    recipe: shared.Recipe = None,
    lc_method: shared.LcMethod = None,
    model: shared.ModelName = "net",
    reading: Reading,
) -> None:
    """Write a scheduled transition list. The word "schedule" may be left out.

    To validate the peaks that a list found, see lipidprop mrm check --help.
    """
    import lipidprop
    from lipidprop.workflows.export import check_export
    from lipidprop.workflows.standards import has_standards

    if to not in ("table", "skyline"):
        raise LipidpropError(f"A transition list goes --to table or skyline, not {to!r}.")
    if load and output and load.resolve() == output.resolve():
        raise LipidpropError(f"--load and --output both name {load}.")
    table = panel.targets_of(targets, reading, classes, carbons, double_bonds, level, odd_chains)
    check_export(output, to, [table, standards, calibration])
    check_export(load, "table", [table, standards, calibration])
    own_standards = table if has_standards(table) and not (standards or calibration) else None
    chosen = shared.choose_calibration(
        standards or own_standards, calibration, model=model, mode=mode, recipe=recipe, lc_method=lc_method
    )
    transitions = lipidprop.schedule_mrm(
        table,
        chosen,
        adduct=adduct,
        polarity=polarity,
        anion=anion,
        window_coverage=window_coverage,
        peak_width=peak_width,
        tolerance=tolerance,
        model=model,
    )
    if load or transitions["rt_pred"].notna().any():
        steps = lipidprop.mrm_load(
            transitions, cycle_time_s=cycle_time_s, pause_ms=pause_ms, switch_ms=switch_ms
        )
        if load:
            lipidprop.export(steps, load)
    lipidprop.export(transitions, output, format=to)


@mrm.command()
@with_reading_options
def check(
    peaks: Annotated[
        str,
        typer.Argument(metavar="FILE", help="A Skyline report, or a table of name, product_mz and rt_min."),
    ],
    *,
    standards: shared.Standards = None,
    calibration: shared.SavedCalibration = None,
    output: Output = None,
    transitions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The method's transition list: what was measured.")
    ] = None,
    coverage: shared.Coverage = 0.9,
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    tolerance: Resolution = settings.UNIT_RESOLUTION,
    mode: shared.Mode = "auto",
    recipe: shared.Recipe = None,
    lc_method: shared.LcMethod = None,
    model: shared.ModelName = "net",
    reading: Reading,
) -> None:
    """Choose each lipid's peak, and mark it confirmed, ambiguous, interfered or missing."""
    import lipidprop
    from lipidprop.workflows.export import check_export

    table = reading.read(peaks)
    check_export(output, "table", [table, standards, calibration, transitions])
    chosen = shared.choose_calibration(
        standards, calibration, model=model, mode=mode, recipe=recipe, lc_method=lc_method
    )
    result = lipidprop.check_mrm(
        table,
        chosen,
        transitions=transitions,
        coverage=coverage,
        window_coverage=window_coverage,
        peak_width=peak_width,
        tolerance=tolerance,
        model=model,
    )
    lipidprop.export(result, output)
