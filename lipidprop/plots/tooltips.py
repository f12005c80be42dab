"""What a dot says when it is pointed at. A plot is drawn once, in matplotlib; a browser shows its picture and
looks the pointer up among the dots."""

import io
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from PIL import Image

BACKDROP = 2  # The zorder of pale dots, which give way to the others when both are near the pointer.
_TIPS: WeakKeyDictionary[Collection, list[str]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Picture:
    """A figure as a PNG. Dots are in pixels from its top left corner, and the last drawn comes last."""

    png: bytes
    width: int
    height: int
    title: str
    caption: str
    x: list[int]
    y: list[int]
    tips: list[str]
    is_backdrop: list[bool]


def dots(axes: Axes, rows: pd.DataFrame, x: str, y: str, size: float, **look: Any) -> None:
    """Scatter the rows. Their column `tip` has the lines that each dot says, its name first."""
    layer = axes.scatter(rows[x].to_numpy(float), rows[y].to_numpy(float), size, **look)
    _TIPS[layer] = rows["tip"].tolist()


def picture_of(figure: Figure) -> Picture:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # Settles the layout, and with it where each dot is.
    image, png = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), io.BytesIO()
    _with_palette(image).save(png, "PNG")
    x, y, tips, is_backdrop = [], [], [], []
    for axes in figure.axes:
        for layer in sorted(axes.collections, key=Collection.get_zorder):
            if texts := _TIPS.get(layer):
                places = layer.get_offset_transform().transform(np.ma.filled(layer.get_offsets(), np.nan))
                frame = axes.bbox.padded(1)
                shown = np.flatnonzero(((places >= frame.min) & (places <= frame.max)).all(axis=1))
                x += places[shown, 0].round().astype(int).tolist()
                y += (image.height - places[shown, 1]).round().astype(int).tolist()
                tips += [texts[row] for row in shown]
                is_backdrop += [layer.get_zorder() == BACKDROP] * len(shown)
    title = figure.get_suptitle() or figure.axes[0].get_title()
    return Picture(png.getvalue(), *image.size, title, str(figure.get_label()), x, y, tips, is_backdrop)


def _with_palette(image: Image.Image) -> Image.Image:
    """256 colours make a PNG a third the size. An octree keeps the rare ones, but leaves white a shade grey."""
    reduced = image.quantize(method=Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    reduced.putpalette([255 if level > 252 else level for level in reduced.getpalette() or []])
    return reduced
