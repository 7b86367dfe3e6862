import numpy as np
import pytest

from fkss import Instance, solve
from fkss.answers.plots import fonts, loads_figure, map_figure, save
from fkss.io.dataset import Positions
from generators.scenarios import scenarios


def test_a_few_elements_get_a_bar_each_and_their_names_stay_text(tmp_path):
    instance = Instance.from_burdens([[4, 9], [1, 9]], 1, element_labels=["$\\frac$", "calm"])
    figure = loads_figure(instance, solve(instance))
    save(figure, tmp_path / "loads.png")
    (axes,) = figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["calm", "$\\frac$"]
    assert [bar.get_width() for bar in axes.patches] == [1, 4]


@pytest.mark.parametrize(("objective", "side"), [("minimax", "lower"), ("maximin", "upper")])
def test_the_bound_is_drawn_on_the_side_of_the_objective(objective, side):
    instance = scenarios(n=40, m=80)
    result = solve(instance, objective=objective, iterations=100)
    (axes,) = loads_figure(instance, result).axes
    assert sum(bar.get_height() for bar in axes.patches) == 40
    assert [line.get_xdata()[0] for line in axes.lines] == [result.value, getattr(result, f"{side}_bound")]
    assert axes.lines[1].get_label().startswith(side)


def map_of(points, labels=None):
    points = np.array(points, dtype=float)
    instance = Instance.from_matrix(np.eye(len(points)), len(points), set_labels=labels)
    figure = map_figure(instance, solve(instance, "greedy"), Positions(points, points, geographic=True))
    figure.draw_without_rendering()
    return figure.axes[0]


@pytest.mark.parametrize(
    "points", [[(-170, -14), (-60, 89), (145, 20)], [(10, 60), (10.01, 60)], [(179.9, 0), (-179.9, 0)]]
)
def test_a_map_stays_on_the_globe_with_true_proportions_and_a_true_scale(points):
    axes = map_of(points)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    assert -90 <= south < north <= 90
    assert east - west < 200
    middle = np.mean([min(y for _, y in points), max(y for _, y in points)])
    km_across, km_up = (east - west) * 111.2 * np.cos(np.radians(middle)), (north - south) * 111.2
    assert axes.bbox.width / axes.bbox.height == pytest.approx(km_across / km_up, rel=0.01)
    length, unit = axes.texts[0].get_text().split()[:2]
    assert np.ptp(axes.lines[0].get_xdata()) * km_across == pytest.approx(
        float(length) / (1000 if unit == "m" else 1), rel=0.01
    )


def test_a_name_that_no_font_has_becomes_a_number_and_never_a_box(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    with pytest.warns(UserWarning, match="no installed font has") as caught:
        axes = map_of([(0, 0), (1, 1)], ["plain", "東京"])
    assert ([text.get_text() for text in axes.texts[1:]], len(caught)) == (["plain", "#2"], 1)


@pytest.mark.skipif(bool(fonts.families_for(["東京"])[1]), reason="needs a font with Japanese characters")
@pytest.mark.filterwarnings("error")
def test_a_japanese_name_is_drawn_in_an_installed_font():
    assert map_of([(0, 0), (1, 1)], ["plain", "東京"]).texts[2].get_text() == "東京"
