"""A batch of mzML files. Only one is in memory at a time: their traces wait in a temporary file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO

import numpy as np

from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.chromatograms import Chromatogram, read_chromatograms
from lipidprop.io.spectra.files import SpectrumFile
from lipidprop.io.tables.time_units import LONGEST_RUN_MIN
from lipidprop.messages import listed, log, warn
from lipidprop.workflows.mrm.interference import Channel, IsotopeLink, matches
from lipidprop.workflows.mrm.peaks import signal
from lipidprop.workflows.mrm.peaks.batch import Measured, Peak
from lipidprop.workflows.mrm.peaks.drift import LANDMARKS, follow_drift
from lipidprop.workflows.mrm.peaks.integration import SLACK_IN_FWHM, detect, integrate, isotope_signal
from lipidprop.workflows.mrm.peaks.signal import Grid, Signals, Traces

# Chromatograms this close in m/z are one transition, acquired in several windows.
_SAME_SETTING_DA = 0.005
# Until the peaks' width is measured, traces are smoothed over this share of the stated width at the base.
_BLUR = 1 / 16
_MOST_CELLS = 20_000


class RawBatch:
    """Reads the files, follows their drift, and finds the peaks of their mean. A damaged file is skipped."""

    def __init__(
        self,
        files: Mapping[str, SpectrumFile],
        channels: Sequence[Channel],
        links: Sequence[IsotopeLink],
        tolerance: Tolerance,
        peak_width: float,
        spool: IO[bytes],
        after_file: Callable[[], None],
    ) -> None:
        self._links, self._spool = links, spool
        self.samples: list[str] = []
        marks, widths, acquired, failures = [], [], [], []
        opens, closes = np.full(len(channels), np.inf), np.full(len(channels), -np.inf)
        picker = _Picker(channels, tolerance)
        for sample, file in files.items():
            try:
                traces = picker.read(file)
            except LipidpropError as error:
                failures.append(str(error))
                continue
            finally:
                after_file()
            times, fwhm = np.full((len(channels), LANDMARKS), np.nan), []
            for channel, (minutes, intensity) in traces.items():
                found, width = signal.landmarks(minutes, intensity, _BLUR * peak_width)
                times[channel, : len(found)] = found
                fwhm += [width] * bool(found)
                opens[channel] = min(opens[channel], minutes[0])
                closes[channel] = max(closes[channel], minutes[-1])
            acquired.append(self._put(traces, len(channels)))
            self.samples.append(sample)
            marks.append(times)
            widths.append(np.array(fwhm, np.float32))
        if not self.samples:
            raise LipidpropError(f"No file can be used. {listed(failures, '. ', most=5)}.")
        for failure in failures:
            warn(f"Skipped a file. {failure}.")

        self.acquired = np.array(acquired)
        self.spans = np.where(np.isfinite(opens), [opens, closes], np.nan).T
        self.fwhm = _typical_fwhm(widths, peak_width)
        self.drift = follow_drift(np.array(marks), SLACK_IN_FWHM * self.fwhm)
        self.grid = _grid(self.spans, self.fwhm, float(np.abs(self.drift.shifts).max()))
        self.mean = self._mean()
        self.isotopes = isotope_signal(self.mean.height, links, self.grid)
        self.peaks = detect(self.mean, self.isotopes, links, self.grid)
        log.info(
            "Read %d of %d transitions from %d of %d files. Peaks are %.1f s wide at half height.",
            *(self.acquired.any(axis=0).sum(), len(channels), len(self.samples), len(files), 60 * self.fwhm),
        )

    def measure(self, peaks: Sequence[Peak]) -> Measured:
        rows = []
        for number, sample in enumerate(self._signals()):
            row = integrate(sample, isotope_signal(sample.height, self._links, self.grid), peaks, self.grid)
            rows.append(row._replace(rt=row.rt + self.drift.at(number, row.rt)))
        return Measured(*map(np.array, zip(*rows, strict=True)))

    def _put(self, traces: Mapping[int, tuple[np.ndarray, np.ndarray]], channels: int) -> np.ndarray:
        """Returns which channels the file has."""
        lengths = np.array(
            [len(traces[channel][0]) if channel in traces else 0 for channel in range(channels)]
        )
        arrays = [np.concatenate(parts, dtype=np.float32) for parts in zip(*traces.values(), strict=True)]
        try:
            for array in (lengths, *arrays):
                np.save(self._spool, array)
        except OSError as error:
            raise LipidpropError(f"The temporary folder cannot hold the traces ({error}).") from None
        return lengths > 0

    def _signals(self) -> Iterator[Signals]:
        self._spool.seek(0)
        for number in range(len(self.samples)):
            lengths, minutes, intensity = (np.load(self._spool) for _ in Traces._fields)
            aligned = self.drift.removed(number, minutes.astype(float))
            yield signal.signals(Traces(lengths, aligned, intensity.astype(float)), self.grid)

    def _mean(self) -> Signals:
        height, variance, covering = np.zeros((3, len(self.grid.first), self.grid.size))
        for sample in self._signals():
            height += sample.height
            variance += sample.noise**2
            covering += sample.covered
        count = self.acquired.sum(axis=0).clip(1)[:, None]
        covered = covering >= count / 2
        return Signals(height * covered / covering.clip(1), np.sqrt(variance) / count, covered)


class _Picker:
    """Gives each channel the chromatogram nearest in m/z. A batch's files mostly have the same ones."""

    def __init__(self, channels: Sequence[Channel], tolerance: Tolerance) -> None:
        self._channels, self._tolerance = channels, tolerance
        self._present: list[Channel] = []
        self._picks: dict[int, list[int]] = {}

    def read(self, file: SpectrumFile) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        found = [one for one in read_chromatograms(file) if len(one.minutes) >= signal.FEWEST_POINTS]
        present = [Channel(one.precursor_mz, one.product_mz, one.sign) for one in found]
        if present != self._present:
            near = enumerate(matches(self._channels, present, self._tolerance))
            self._present = present
            self._picks = {channel: self._nearest(channel, places) for channel, places in near if places}
        name = getattr(file, "name", file)
        if not self._picks:
            raise LipidpropError(f"{name} has none of the method's transitions")
        if any(one.minutes[-1] > LONGEST_RUN_MIN or one.minutes[0] < -1 for one in found):
            raise LipidpropError(f"{name} has times outside 0 to {LONGEST_RUN_MIN} minutes")
        return {channel: _joined([found[i] for i in places]) for channel, places in self._picks.items()}

    def _nearest(self, channel: int, places: list[int]) -> list[int]:
        gaps = np.abs(np.subtract([self._present[i][:2] for i in places], self._channels[channel][:2])).sum(1)
        return [
            place for place, gap in zip(places, gaps, strict=True) if gap <= gaps.min() + _SAME_SETTING_DA
        ]


def _joined(parts: list[Chromatogram]) -> tuple[np.ndarray, np.ndarray]:
    """Windows of one transition as one trace. Where they overlap, the earlier one counts."""
    first, *rest = sorted(parts, key=lambda part: (part.minutes[0], -part.minutes[-1]))
    minutes, intensity = first.minutes, first.intensity
    for part in rest:
        later = part.minutes > minutes[-1]
        minutes, intensity = (
            np.append(minutes, part.minutes[later]),
            np.append(intensity, part.intensity[later]),
        )
    return minutes, intensity


def _typical_fwhm(widths: list[np.ndarray], peak_width: float) -> float:
    """The median in the richer half of the samples, since a blank's few peaks are noise."""
    enough = max(map(len, widths)) / 2
    pooled = np.concatenate([part for part in widths if len(part) >= enough])
    return float(np.median(pooled)) if len(pooled) else peak_width / 2


def _grid(spans: np.ndarray, fwhm: float, drift: float) -> Grid:
    opens, closes = np.nan_to_num(spans).T
    longest = float((closes - opens).max()) + 2 * drift
    step = max(fwhm / signal.STEPS_IN_FWHM, longest / _MOST_CELLS)
    # A spare cell at each end keeps every trace inside its row.
    return Grid(step, np.floor((opens - drift) / step).astype(int) - 1, int(longest / step) + 5)
