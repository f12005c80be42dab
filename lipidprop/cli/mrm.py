"""lipidprop mrm, and lipidprop mrm check"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Anion, Output, Polarity, ReadingOptions, with_option_groups
from lipidprop.cli.panel_options import Targets
from lipidprop.cli.report_option import Report, check_report
from lipidprop.errors import LipidpropError
from lipidprop.workflows.mrm import settings

WindowCoverage = Annotated[
    float, typer.Option(metavar="SHARE", help="The share of peaks that the acquisition windows hold.")
]
PeakWidth = Annotated[float, typer.Option(metavar="MIN", help="A peak's width at its base, in minutes.")]
Resolution = Annotated[
    str, typer.Option(metavar="TEXT", help="The difference in m/z that the quadrupoles cannot resolve.")
]


_FORMATS = ("table", "skyline", "agilent", "sciex", "thermo", "waters", "shimadzu")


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
    to: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(_FORMATS)}.")] = "table",
    adduct: Annotated[
        str | None, typer.Option(metavar="ION", help="The ion for rows that give none.")
    ] = None,
    polarity: Polarity = None,
    anion: Anion = "formate",
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    resolution: Resolution = settings.UNIT_RESOLUTION,
    measured_times: Annotated[
        bool, typer.Option(help="Centre a window on its row's own time, where there is one.")
    ] = True,
    drift_min: Annotated[
        float, typer.Option(metavar="MIN", help="How far a peak may drift from a measured time.")
    ] = settings.DRIFT_MIN,
    max_window_min: Annotated[
        float | None, typer.Option(metavar="MIN", help="No window is wider than this, in all.")
    ] = None,
    min_dwell_ms: Annotated[
        float | None,
        typer.Option(metavar="MS", help="Narrow the windows and split the list to reach this dwell time."),
    ] = None,
    drop_qualifiers: Annotated[
        bool, typer.Option("--drop-qualifiers", help="Keep only quantifiers, where that saves an injection.")
    ] = False,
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

    if to not in _FORMATS:
        raise LipidpropError(f"A transition list goes --to one of {', '.join(_FORMATS)}; not {to!r}.")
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
        measured_times=measured_times,
        drift_min=drift_min,
        max_window_min=max_window_min,
        min_dwell_ms=min_dwell_ms,
        drop_qualifiers=drop_qualifiers,
        cycle_time_s=cycle_time_s,
        pause_ms=pause_ms,
        switch_ms=switch_ms,
        model=calibrating.model,
    )
    if load or transitions["rt_low"].notna().any():
        steps = lipidprop.mrm_load(
            transitions, cycle_time_s=cycle_time_s, pause_ms=pause_ms, switch_ms=switch_ms
        )
        if load:
            lipidprop.export(steps, load)
    lipidprop.export(transitions, output, to=to, source=table)


@mrm.command()
@with_option_groups
def check(
    peaks: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="One or more mzML files, or their folder; or a Skyline report, a MassHunter export, or a table of "
            "name, product_mz and rt_min.",
        ),
    ],
    *,
    calibrating: Calibrating,
    output: Output = None,
    transitions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The method's transition list: what was measured.")
    ] = None,
    report: Report = None,
    coverage: Coverage = 0.9,
    window_coverage: WindowCoverage = settings.WINDOW_COVERAGE,
    peak_width: PeakWidth = settings.PEAK_WIDTH,
    resolution: Resolution = settings.UNIT_RESOLUTION,
    reading: ReadingOptions,
) -> None:
    """Choose each lipid's peak, and mark it confirmed, ambiguous, interfered or missing."""
    import lipidprop
    from lipidprop.io.spectra.chromatograms import chromatogram_files
    from lipidprop.workflows.export import check_export

    files = chromatogram_files(peaks)
    if not files and len(peaks) > 1:
        raise LipidpropError("Give either mzML files or one table of peaks.")
    source = peaks if files else reading.read(peaks[0])
    inputs = [source, *files.values(), *calibrating.files, transitions]
    check_export(output, "table", inputs)
    check_report(report, inputs)
    chosen = calibrating.choose(reading)
    with progress_bar("Checking") as progress:
        result = lipidprop.check_mrm(
            source,
            chosen,
            transitions=reading.read_beside(transitions),
            coverage=coverage,
            window_coverage=window_coverage,
            peak_width=peak_width,
            resolution=resolution,
            model=calibrating.model,
            progress=progress,
        )
    lipidprop.export(result, output)
    if report:
        lipidprop.report(result, chosen, path=report)
