import io

from matplotlib.colors import to_hex

from lipidprop.plots.mirror import Stick, plot_mirror
from lipidprop.plots.tooltips import picture_of


def test_kinds_have_their_own_colours_and_text_stays_text():
    sticks = [Stick(292.1, 50, "carbohydrate", "B1"), Stick(548.5, 200, "ceramide", "Z0"), Stick(400, 5)]
    text = r"$\notmath{$"
    figure = plot_mirror(
        sticks, sticks[:2], precursor_mz=1181.8, title=text, measured_name=text, reference_name=text
    )
    figure.savefig(io.BytesIO())
    above, _, below, _ = figure.axes[0].collections
    assert all("m/z" in tip for tip in picture_of(figure).tips or [""])
    assert len({to_hex(colour) for colour in above.get_colors()}) == 3
    assert [segment[1][1] for segment in below.get_segments()] == [-25, -100]
