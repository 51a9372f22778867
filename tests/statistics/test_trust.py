"""Everything that shows an exponent shows the one verdict on it."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from matplotlib.text import Text

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.statistics.fitting import ESTIMATORS, Estimator
from ensemble_plg.statistics.slopes import Fit, fit_window, mean_and_error

from ..helpers import ROOT, synthetic

OF_EXPONENTS = [plg.plot_local_slopes, plg.plot_alpha, plg.plot_families, plg.plot_compensated]

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


@pytest.fixture(scope="module")
def crowded_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("crowded") / "crowded.nc"
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        plg.simulate(["disk", "square"], seeds=3, objects=60_000, seed_rate=1e4, jobs=1, output=path)
    return path


@pytest.fixture
def crowded(crowded_file):
    return plg.load(crowded_file)


@pytest.mark.parametrize(
    "estimate",
    [
        plg.exponents,
        lambda ds: plg.direct_alpha(ds, (1e-3, 1e-2)),
        lambda ds: plg.compare(ds, "disk", "square"),
        lambda ds: plg.bootstrap(ds[["phi"]], lambda sample: plg.exponents(sample)["alpha"], 3),
    ],
)
def test_a_crowded_start_is_doubted_by_every_estimate(crowded, estimate):
    with pytest.warns(plg.EnsembleWarning, match="cannot be trusted for disk.*about 300,000 objects"):
        assert not estimate(crowded)["trusted"].any()


def test_the_commands_mark_it(crowded, crowded_file, capsys):
    direct = plg.direct_alpha(crowded).sel(shape="disk").squeeze()
    assert direct["alpha_err"].isnull() and f"{direct['alpha']:.2f} ?" in plg.format_table(crowded, direct=True)
    assert main(["compare", str(crowded_file), "disk", "square"]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[0].endswith(" ?") and "nan" not in printed


def texts_in(ax):
    return " ".join(" ".join(text.get_text() for text in ax.figure.findobj(Text)).split())


@pytest.mark.parametrize("plot", [*OF_EXPONENTS, plg.plot_dimensions, plg.plot_spread])
def test_a_figure_of_an_exponent_carries_its_own_doubt(crowded, plot):
    assert "? The crowded start is remembered; it needs about 300,000 objects" in texts_in(plot(crowded))


@pytest.mark.parametrize("plot", [plg.plot_phi, plg.plot_sizes, plg.plot_insertion, plg.plot_phi_over_time])
def test_a_curve_is_of_the_packings_as_they_are(crowded, plot):
    assert "?" not in texts_in(plot(crowded))


@pytest.fixture(scope="module")
def many_file(tmp_path_factory):
    """So many seeds that the slope's bias is several of its errors."""
    path = tmp_path_factory.mktemp("many") / "many.nc"
    plg.simulate("disk", seeds=400, objects=20_000, jobs=1, output=path)
    return path


def test_the_bootstrap_doubts_only_the_runs_that_are_in_doubt(crowded_file, many_file):
    ds = plg.load([crowded_file, many_file])[["phi", "perimeter"]].sel(shape="disk", aspect=1)
    result = plg.bootstrap(ds, lambda sample: plg.exponents(sample, "limit")["alpha"], 3)
    assert result["trusted"].values.tolist() == [False, True]


def test_the_bootstrap_speaks_of_its_own_statistic(many_file):
    ds = plg.load(many_file)[["phi", "perimeter"]]
    assert not plg.bootstrap(ds, lambda sample: plg.exponents(sample)["alpha"], 3)["trusted"]
    with warnings.catch_warnings(action="error"):
        assert plg.bootstrap(ds, lambda sample: sample["phi"].sel(n=1000).median("seed"), 3)["trusted"]
        assert plg.bootstrap(ds, lambda sample: plg.exponents(sample, "limit")["alpha"], 3)["trusted"]


def test_a_command_warns_only_of_what_it_shows(many_file, here, capsys):
    with warnings.catch_warnings(action="always"):
        assert main(["plot", str(many_file), "--method", "limit"]) == main(["table", str(many_file)]) == 0
        assert not capsys.readouterr().err
        assert main(["table", str(many_file), "--method", "weighted"]) == 0
    printed = capsys.readouterr()
    assert "the slope cannot be trusted" in printed.err and "quote the limit" in printed.out


def test_two_seeds_that_agree_by_chance_need_seeds_and_not_objects():
    ds = plg.simulate("disk", seeds=30, objects=20_000, jobs=1)[["phi", "perimeter"]].squeeze()
    betas = plg.exponents(ds.rename(seed="member"), "limit")["beta"].values
    closest = np.diff(np.sort(betas)).argmin()
    pair = ds.isel(seed=np.argsort(betas)[closest : closest + 2])
    with pytest.warns(plg.EnsembleWarning, match="agree by chance.*more seeds"):
        fit = plg.exponents(pair, "limit")
    assert not fit["trusted"] and not fit["objects_needed"] and plg.exponents(ds, "limit")["trusted"]
    table = plg.format_table(pair)
    assert "run more seeds" in table and "needs about" not in table


def test_running_to_a_precision_says_when_the_error_cannot_be_trusted(monkeypatch):
    monkeypatch.setattr("ensemble_plg.statistics.limit._DOUBT", 100)  # in place of thousands of seeds
    with pytest.warns(plg.EnsembleWarning, match="error of 0.001 in alpha of the limit.* cannot be trusted"):
        plg.simulate("disk", objects=10_000, precision=1e-3, method="limit", jobs=1)


@pytest.mark.parametrize(("every", "has_error"), [(50, True), (2, False)])
def test_resamples_that_fail_are_counted(small, every, has_error):
    calls = iter(range(1, 1000))

    def statistic(sample):
        return np.nan if next(calls) % every == 0 else float(sample.mean())

    with pytest.warns(plg.EnsembleWarning, match=f"failed.* in {100 // every} of 100 resamples"):
        result = plg.bootstrap(small["phi"].isel(shape=0, aspect=0, n=-1), statistic, 100)
    assert result["failed"] == 100 // every and result["err"].notnull() == has_error


def test_a_slow_start_is_doubted_by_the_slope_and_the_sizes_too():
    ds = plg.simulate(["disk", "star"], seeds=5, objects=20_000, initial=1000, initial_size=0.001, jobs=1)
    for result in (plg.exponents(ds), plg.direct_alpha(ds, (2e-3, 1e-2)), plg.compare(ds, "disk", "star")):
        assert not result["trusted"].any()
    assert "The start is remembered" in texts_in(plg.plot_alpha(ds))


@pytest.mark.parametrize(
    ("shape", "rule", "objects", "way_out"),
    [
        ("rectangle", 2, 10**7, "quote the slope"),
        ("ellipse", 2, 10**5, "needs about 1,000,000 objects"),
        ("ellipse", 2, 10**6, None),
        ("disk", 2, 10**5, None),
        ("rectangle", 1, 10**5, None),
    ],
)
def test_the_limit_of_objects_that_turn_is_doubted(shape, rule, objects, way_out):
    ds = synthetic(0.3, seeds=20, objects=objects).assign(member_orientation=rule)
    ds = ds.expand_dims(shape=[shape], aspect=[1.0 if shape == "disk" else 3.0])
    with warnings.catch_warnings(record=True, action="always") as given:
        assert plg.exponents(ds, "limit")["trusted"].item() == (way_out is None)
    assert any("the limit cannot be trusted" in str(each.message) for each in given) == bool(way_out)
    assert not (way_out and plg.exponents(ds)["trusted"].item())
    assert (way_out or "is the value to quote") in plg.format_table(ds)


@pytest.mark.parametrize("objects", [100, 999])
def test_a_slope_without_a_limit_is_not_trusted(objects):
    ds = plg.simulate("square", objects=objects, seeds=200, jobs=1)
    with pytest.warns(plg.EnsembleWarning):
        fit = plg.exponents(ds).squeeze()
    assert 2.6341 - fit["alpha"] > 4 * fit["alpha_err"]
    assert not fit["trusted"] and fit["objects_needed"] > 1000


@pytest.mark.parametrize(
    "options",
    [
        "--shapes disk --seeds 400 --objects 2e4",
        "--shapes star --seeds 4 --objects 500",
        "--mix disk square --seeds 5 --objects 5e3 --seed-rate 1e3",
        "--shapes square --seeds 5 --objects 5e3 --region square --largest-size 0.05",
    ],
)
def test_a_measure_changes_no_exponent_verdict_or_other_figure(here, capsys, options):
    tables = []
    for name, more in {"plain": "", "measured": "--measure cover"}.items():
        assert main(f"run {options} -j 1 -o {name}.nc {more}".split()) == 0
        first_table = capsys.readouterr().out.split("\n\n")[0]
        assert main(f"plot {name}.nc -o {name}".split()) == 0
        capsys.readouterr()
        tables.append((first_table, plg.format_table(plg.load(f"{name}.nc"), "json", direct=True)))
    plain, measured = (
        {path.name: path.read_bytes() for path in here.glob(f"{name}/*")} for name in ("plain", "measured")
    )
    assert tables[0] == tables[1] and "alpha.png" in plain
    assert measured.pop("measure_cover.png") and measured == plain


def test_a_new_estimator_is_one_record(monkeypatch, many_file):
    def by_the_ends(curves, fit_range):
        window = fit_window(curves.n, fit_range)
        n, phi = curves.n[window], curves.phi[:, window]
        return Fit(*mean_and_error(np.log(phi[:, 0] / phi[:, -1]) / np.log(n[-1] / n[0])), window)

    monkeypatch.setitem(ESTIMATORS, "ends", Estimator(by_the_ends))
    ds = plg.load(many_file).squeeze()
    beta = (np.log(ds["phi"].sel(n=1995) / ds["phi"].sel(n=20_000)) / np.log(20_000 / 1995)).mean().item()
    fit, alpha = plg.exponents(ds, "ends"), 1 + 2 / (1 + beta)
    assert fit["alpha"] == pytest.approx(alpha, rel=1e-12) and not fit["trusted"]
    assert f"{alpha:.5f}" in plg.format_table(ds, method="ends")
    assert plg.plot_alpha(ds, method="ends").containers[0].lines[0].get_ydata()[0] == pytest.approx(alpha, rel=1e-12)
    halves = [ds.isel(seed=slice(first, None, 2)) for first in (0, 1)]
    alphas = [plg.exponents(half, "ends")["alpha"] for half in halves]
    assert plg.compare(*halves, method="ends")["difference"] == alphas[0] - alphas[1]
    precise = plg.simulate("disk", objects=5000, precision=1e-3, method="ends", jobs=1)
    assert precise.sizes["seed"] > 20 and plg.exponents(precise, "ends")["alpha_err"] <= 1e-3


STEMS = np.random.default_rng(5).random((400, 2))


@pytest.mark.parametrize("method", list(ESTIMATORS))
def test_sites_have_no_exponent(method):
    ds = plg.simulate("square", seeds=3, sites=STEMS, jobs=1)
    with pytest.warns(plg.EnsembleWarning, match="sites have no exponent"):
        fit = plg.exponents(ds, method)
    assert fit["alpha"].isnull() and fit["beta"].isnull() and not fit["trusted"]
    heading = plg.format_table(ds).splitlines()[0]
    assert "beta" not in heading and "paper" not in heading


def test_a_power_of_growth_that_cannot_matter_gets_a_note():
    with pytest.warns(plg.EnsembleWarning, match="growth_power cannot change the distribution"):
        sizes = plg.pack("disk", sites=STEMS, growth_power=0.5).r
    np.testing.assert_allclose(sizes, plg.pack("disk", sites=STEMS).r, rtol=1e-9)


@pytest.mark.slow
def test_every_kind_of_statement_holds_its_truth():
    run = subprocess.run([sys.executable, ROOT / "scripts/calibrate.py", "--quick"], capture_output=True, text=True)
    assert run.returncode == 0 and "bootstrap, 5 seeds of 40" in run.stdout, run.stdout + run.stderr
