import matplotlib
import pytest
from matplotlib.figure import Figure

import hawkesn
from hawkesn import Cascade, InputError, plots

CASCADE = Cascade([0, 1, 3, 4, 6, 9], [900, 0, 5, 20, 3, 1])
PLOTS = {
    "Events so far": lambda daily, ax: plots.events(CASCADE, ax=ax),
    "EXP intensity": lambda daily, ax: plots.events(hawkesn.fit(CASCADE, "EXP"), ax=ax),
    "Events per day": lambda daily, ax: plots.events(hawkesn.fit(daily, "EXP"), ax=ax),
    "Kernel": lambda daily, ax: plots.kernel("EXP", {"kappa": 1, "theta": 1}, ax=ax),
    "Events so": lambda daily, ax: plots.forecast(daily, "6d", ax=ax),
}


@pytest.mark.parametrize("label", PLOTS)
def test_one_panel_is_drawn_in_the_callers_style(daily, label):
    with matplotlib.rc_context({"axes.titlesize": 21}):
        figure = Figure(figsize=(9, 4))
        other, axes = figure.subfigures(1, 2)[0].subplots(1, 2)
        assert PLOTS[label](daily, axes) is figure
    assert axes.get_ylabel().startswith(label)
    assert axes.title.get_fontsize() == 21
    assert axes.spines["top"].get_visible()
    assert figure.axes == [other, axes]
    assert axes.has_data() and not other.has_data()
    assert figure.get_layout_engine() is None


def test_a_second_kernel_leaves_the_first_in_view():
    axes = Figure().subplots()
    plots.kernel("EXP", {"kappa": 1, "theta": 2}, 10, ax=axes)
    plots.kernel("EXP", {"kappa": 1, "theta": 1}, 3, ax=axes)
    assert axes.get_xlim() == (0, 10)
    assert axes.get_ylim()[1] > 2


def test_an_array_of_axes_is_refused():
    with pytest.raises(InputError, match="one Matplotlib Axes"):
        plots.events(CASCADE, ax=Figure().subplots(2))
