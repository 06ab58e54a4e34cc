"""A Weibull fit with intervals on 100,000 lives, beside three other libraries, and the command."""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tstick.survival.fitting import fit_family
from tstick.survival.life_table import LifeArrays, ages_of

LIVES = 100_000
ROUNDS = 5


def _lives():
    """No two ages are equal, so nothing is gained by merging rows. About half have failed."""
    random = np.random.default_rng(1)
    lives, watched = 1000 * random.weibull(1.5, LIVES), random.uniform(1, 2000, LIVES)
    return np.minimum(lives, watched), lives <= watched


def _ours(hours, failed):
    table = LifeArrays(hours, failed, np.ones(LIVES), np.zeros(LIVES), hours)
    shape = fit_family(ages_of(table), "weibull").parameters["shape"]
    return shape.value, shape.low, shape.high


def _lifelines(hours, failed):
    from lifelines import WeibullFitter

    fitter = WeibullFitter(alpha=0.1).fit(hours, failed, timeline=[1])
    return fitter.rho_, *fitter.summary.loc["rho_", ["coef lower 90%", "coef upper 90%"]]


def _surpyval(hours, failed):
    from surpyval import Weibull

    model = Weibull.fit(x=hours, c=1 - failed.astype(int))
    return model.beta, *model.param_cb("beta", alpha_ci=0.1)


def _reliability(hours, failed):
    from reliability.Fitters import Fit_Weibull_2P

    fit = Fit_Weibull_2P(
        hours[failed], hours[~failed], show_probability_plot=False, print_results=False, CI=0.9
    )
    return fit.beta, fit.beta_lower, fit.beta_upper


def _timed(fit, *lives):
    began = time.process_time()
    shape = fit(*lives)
    return time.process_time() - began, shape


def figures():
    hours, failed = _lives()
    peers = {"lifelines": _lifelines, "SurPyval": _surpyval, "reliability": _reliability}
    for name, peer in peers.items():
        # The quickest of each leaves out loading the library, and the noise.
        pairs = [(_timed(_ours, hours, failed), _timed(peer, hours, failed)) for _ in range(ROUNDS)]
        (ours, shape), (theirs, their_shape) = map(min, zip(*pairs, strict=True))
        yield Figure(f"Weibull fit, {name} takes", theirs / ours, "× as long", at_least=5)
        gap = np.abs(np.array(their_shape) / shape - 1).max()
        yield Figure("  its shape and interval differ by", gap, at_most=1e-3)
    with TemporaryDirectory() as folder:
        path = Path(folder, "lives.csv")
        rows = (
            f"{age!r},{flag:d}\n" for age, flag in zip(hours.tolist(), failed.tolist(), strict=True)
        )
        path.write_text("hours,failed\n" + "".join(rows), encoding="utf-8")
        for options in ((), ("--json",)):
            command = "-m", "tstick", "fit", path, *options
            pairs = [(cost_of(*command), cost_of("-c", "import lifelines")) for _ in range(ROUNDS)]
            ratio = median(fit.seconds / baseline.seconds for fit, baseline in pairs)
            yield Figure(
                " ".join(["tstick fit", *options]), ratio, "× import lifelines", at_most=1.5
            )
