"""lipidprop mrm, and lipidprop mrm check"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.options import Anion, Output, Polarity, ReadingOptions, with_option_groups
from lipidprop.cli.panel_options import Targets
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
@with_option_groups
def schedule(
    targets: Targets,
    *,
    calibrating: Calibrating,
    output: Output = None,
    to: Annotated[str, typer.Option(metavar="NAME", help="table or skyline.")] = "table",
    adduct: Annotated[
        str | None, typer.Option(metavar="ION", help="The ion for rows that give none.")
    ] = None,
    polarity: Polarity = None,
    anion: Anion = "formate",
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    resolution: Resolution = settings.UNIT_RESOLUTION,
    load: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write concurrent transitions and dwell time.")
    ] = None,
    cycle_time_s: Annotated[
        float, typer.Option("--cycle-time-s", metavar="S", help="In seconds, for the dwell time.")
    ] = settings.CYCLE_TIME_S,
    pause_ms: Annotated[
        float, typer.Option("--pause-ms", metavar="MS", help="The pause after each transition.")
    ] = settings.PAUSE_MS,
    switch_ms: Annotated[
        float, typer.Option("--switch-ms", metavar="MS", help="The time to change polarity.")
    ] = settings.SWITCH_MS,
    reading: ReadingOptions,
) -> None:
    """Write a scheduled transition list. The word "schedule" may be left out.

    To validate the peaks that a list found, see lipidprop mrm check --help.
    """
    import lipidprop
    from lipidprop.workflows.export import check_export

    if to not in ("table", "skyline"):
        raise LipidpropError(f"A transition list goes --to table or skyline, not {to!r}.")
    if load and output and load.resolve() == output.resolve():
        raise LipidpropError(f"--load and --output both name {load}.")
    table = targets.read(reading)
    check_export(output, to, [table, *calibrating.files])
    check_export(load, "table", [table, *calibrating.files])
    chosen = calibrating.choose(reading, table)
    transitions = lipidprop.schedule_mrm(
        table,
        chosen,
        adduct=adduct,
        polarity=polarity,
        anion=anion,
        window_coverage=window_coverage,
        peak_width=peak_width,
        resolution=resolution,
        model=calibrating.model,
    )
    if load or transitions["rt_pred"].notna().any():
        steps = lipidprop.mrm_load(
            transitions, cycle_time_s=cycle_time_s, pause_ms=pause_ms, switch_ms=switch_ms
        )
        if load:
            lipidprop.export(steps, load)
    lipidprop.export(transitions, output, to=to)


@mrm.command()
@with_option_groups
def check(
    peaks: Annotated[
        str,
        typer.Argument(metavar="FILE", help="A Skyline report, or a table of name, product_mz and rt_min."),
    ],
    *,
    calibrating: Calibrating,
    output: Output = None,
    transitions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The method's transition list: what was measured.")
    ] = None,
    coverage: Coverage = 0.9,
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    resolution: Resolution = settings.UNIT_RESOLUTION,
    reading: ReadingOptions,
) -> None:
    """Choose each lipid's peak, and mark it confirmed, ambiguous, interfered or missing."""
    import lipidprop
    from lipidprop.workflows.export import check_export

    table = reading.read(peaks)
    check_export(output, "table", [table, *calibrating.files, transitions])
    chosen = calibrating.choose(reading)
    result = lipidprop.check_mrm(
        table,
        chosen,
        transitions=reading.read_beside(transitions),
        coverage=coverage,
        window_coverage=window_coverage,
        peak_width=peak_width,
        resolution=resolution,
        model=calibrating.model,
    )
    lipidprop.export(result, output)
