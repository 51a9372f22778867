"""Real ensembles against values known from elsewhere."""

import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.model.summary_axes import R_EDGES
from ensemble_plg.statistics.direct import fit_power_law

from ..reference import DART, unit_polygon

# β, its error and one packing's scatter, from 200 packings by a separate C program: least squares over
# 10^4 <= n <= 10^5. Then the paper's mean-field β and α.
EXPECTED = {
    ("disk", 1): (0.27803, 0.00011, 0.00150, "0.1429", "2.750"),
    ("rectangle", 1): (0.22404, 0.00009, 0.00125, "0.1429", "2.750"),
    ("rectangle", 2): (0.20637, 0.00008, 0.00113, "0.1000", "2.818"),
    ("rectangle", 5): (0.14422, 0.00006, 0.00086, "0.0526", "2.900"),
    ("rectangle", 10): (0.09321, 0.00004, 0.00053, "0.0294", "2.943"),
    ("rectangle", 20): (0.05429, 0.00003, 0.00036, "0.0156", "2.969"),
    ("rectangle", 50): (0.02405, 0.00001, 0.00018, "0.0065", "2.987"),
    ("rectangle", 100): (0.01248, 0.00001, 0.00009, "0.0033", "2.993"),
    ("cross", 3): (0.17057, 0.00007, 0.00099, "0.0847", "2.844"),
    ("cross", 10): (0.07415, 0.00003, 0.00047, "0.0307", "2.940"),
    ("cross", 100): (0.00890, 0.00001, 0.00006, "0.0033", "2.993"),
    ("six_spoke", 10): (0.07859, 0.00003, 0.00048, "0.0318", "2.938"),
    ("star", 1): (0.21245, 0.00009, 0.00125, "0.1429", "2.750"),
}
SIZES = [20, pytest.param(200, marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", SIZES)
@pytest.mark.parametrize(("shape", "aspect"), EXPECTED)
def test_the_papers_cases(shape, aspect, seeds):
    ds = plg.simulate(shape, aspect, seeds, jobs=1).squeeze()
    beta, error, _, beta_theory, alpha_theory = EXPECTED[shape, aspect]
    fit, direct = plg.exponents(ds), plg.direct_alpha(ds)
    assert abs(fit["beta"] - beta) < 4 * np.hypot(fit["beta_err"], error)
    assert (f"{fit['beta_theory']:.4f}", f"{fit['alpha_theory']:.3f}") == (beta_theory, alpha_theory)
    assert abs(direct["alpha"] - fit["alpha"]) < 4 * np.hypot(direct["alpha_err"], fit["alpha_err"]) < 0.08


@pytest.mark.parametrize("objects", [10**4, pytest.param(10**5, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((unit_polygon("cross", 3), 1, "random"), ("cross", 3, "random")),
        ((unit_polygon("star"), 1, "random"), ("star", 1, "random")),
        (("polygon_4", 1, "random"), ("square", 1, "random")),
        (("ellipse", 3, "aligned"), ("disk", 1, "random")),
        (("ellipse", 10, "aligned"), ("disk", 1, "random")),
        (("rectangle", 5, "aligned"), ("square", 1, "aligned")),
        (("disk", 1, "rotating"), ("disk", 1, "random")),
    ],
    ids=["cross", "star", "polygon_4", "ellipse 3", "ellipse 10", "rectangle", "disk"],
)
def test_cases_that_are_one_process_share_an_exponent(first, second, objects):
    runs = [
        plg.simulate(shape, aspect, 40, objects, jobs=1, orientation=rule) for shape, aspect, rule in (first, second)
    ]
    assert abs(plg.compare(*runs)["t"]) < 4


@pytest.mark.parametrize(("shape", "aspect"), [("disk", 1), ("rectangle", 10), ("cross", 3), (DART, 1)], ids=str)
def test_p_ins_tends_to_perimeter_over_phi_times_the_mean_half_width(shape, aspect):
    ds = plg.simulate(shape, aspect, 200, 20_000, jobs=1).squeeze()
    insertion, late = plg.insertion_probability(ds), ds.sel(n=slice(18_000, None))
    half_width = (
        1
        if isinstance(shape, str) and shape == "disk"
        else unit_polygon(shape, aspect).convex_hull.length / (2 * np.pi)
    )
    assert float(insertion["limit"] / insertion["step"]) == pytest.approx(half_width)
    assert float(insertion["step"]) == pytest.approx(float((late["perimeter"] / late["phi"]).mean()), rel=0.02)
    assert np.dot(insertion["p_ins"], np.diff(R_EDGES)) == pytest.approx(1)

    # Two ranges extrapolate the mean density below r to r = 0. It falls linearly from the limit, except that
    # the cusps between touching disks make it fall as √r.
    power = 0.5 if isinstance(shape, str) and shape == "disk" else 1
    bins = np.searchsorted(R_EDGES, 0.025 / float(insertion["limit"])) + np.array([0, 12])
    near, far = (ds["late_size_counts"].values[:, :k].sum(axis=1) / 2000 / R_EDGES[k] for k in bins)
    at_zero = near + (near - far) / ((R_EDGES[bins[1]] / R_EDGES[bins[0]]) ** power - 1)
    ratios = at_zero / (ds["late_perimeter_over_phi"].values * half_width)
    assert abs(ratios.mean() - 1) < 4 * ratios.std(ddof=1) / np.sqrt(len(ratios)) < 0.08


def test_maximum_likelihood_recovers_a_power_law_and_its_error():
    rng, edges = np.random.default_rng(0), R_EDGES[150:181]
    shares = -np.diff(edges**-1.7)
    fits = np.array([fit_power_law(rng.poisson(500 * shares / shares.sum(), (20, 30))) for _ in range(300)])
    assert abs(fits[:, 0].mean() - 2.7) < 4 * fits[:, 0].std() / np.sqrt(300)
    assert fits[:, 1].mean() == pytest.approx(fits[:, 0].std(), rel=4 / np.sqrt(600))


def test_a_short_run_has_no_direct_alpha(small):
    with pytest.warns(plg.EnsembleWarning, match="no direct alpha"):
        assert plg.direct_alpha(small.sel(shape="rectangle", aspect=3))["alpha"].isnull()


@pytest.mark.parametrize(("shape", "aspect"), [("disk", 1), ("cross", 10), (DART, 2)], ids=str)
def test_the_scaling_theory_is_consistent(shape, aspect):
    theory, n, phi = plg.theory(shape, aspect), 1e4, 0.3
    r = theory.cutoff(n, phi) * np.geomspace(1e-9, 1e14, 400_001)
    density = theory.size_density(r, n, phi)
    assert np.trapezoid(density, r) == pytest.approx(1, rel=1e-6)
    assert np.trapezoid(theory.insertion_density(r, n, phi), r) == pytest.approx(1, rel=2e-4)
    perimeter = n * theory.perimeter * np.trapezoid(r * density, r)
    assert theory.insertion_density(0, n, phi) == pytest.approx(perimeter / phi, rel=1e-6)
    assert theory.cutoff(10 * n) / theory.cutoff(n) == pytest.approx(10 ** (-1 / (theory.alpha - 1)))
