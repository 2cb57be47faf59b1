"""R's conventions on the sources' series, and what "Notation and signs" says of other programs.

R runs with its default stopping rule. That leaves its log-likelihood within about 1e-8 of its own
size from the peak, and so its estimates within 0.01 standard errors.
"""

import json
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import companion as cp
from companion.publishing.pages.blocks import read_blocks

PAGE = Path(__file__).parents[2] / "book" / "reference" / "notation.md"
LAKE, COLOUR = cp.load("LakeHuron"), cp.load("color")
OIL = np.log(cp.load("oil.price"))
MA_SERIES = ["ma1.1.s", "ma1.2.s", "ma1.3.s", "ma1.4.s"]
AR_ORDERS = {"ar1.s": 1, "ar1.2.s": 1, "ar2.s": 2, "color": 1}
# A series, its order, and the same options in R and in Python.
FITS = {
    "no mean": (
        "ma1.4.s",
        (0, 0, 1),
        "method='CSS', include.mean=F",
        {"method": "css", "mean": False},
    ),
    "hare": ("root.hare", (3, 0, 0), "", {}),
    "AR(1)": ("x", (1, 0, 0), "", {}),
    "ones": (
        "x",
        (1, 0, 0),
        "include.mean=F, xreg=rep(1, 100)",
        {"mean": False, "xreg": np.ones(100)},
    ),
    "integrated": ("wander", (1, 1, 1), "", {}),
}


@pytest.fixture(scope="module")
def notation():
    names = {}
    exec("\n".join(block.text for block in read_blocks(PAGE) if block.kind == "code"), names)
    return SimpleNamespace(**names)


@pytest.fixture(scope="module")
def data():
    """The sources' series or their stand-ins, by their names in R."""
    names = {name: name for name in [*MA_SERIES, *AR_ORDERS, "arma11.s"]}
    names |= {"x": "AR1.0.7", "wander": "arima111"}
    loaded = {key: cp.load(name, stand_in=True) for key, name in names.items()}
    return loaded | {"lake": LAKE, "oil": OIL, "root.hare": np.sqrt(cp.load("hare"))}


@pytest.fixture(scope="module")
def r(rscript, data):
    """Evaluate R code, with the series at hand, and return its last value as numbers."""
    setup = "".join(f"{k} <- c({json.dumps(list(y), indent=0)[1:-1]})\n" for k, y in data.items())

    def evaluate(code):
        script = f"{setup}pdf(NULL)\ncat(sprintf('%.15g', as.numeric({{\n{code}\n}})))"
        command = [rscript, "--default-packages=grDevices,graphics,stats", "-"]  # starts sooner
        done = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return np.array(done.stdout.split(), dtype=float)

    return evaluate


def assert_same_estimates(theirs, fit):
    assert_allclose((theirs - fit.params) / fit.se, 0, atol=0.01)


def three_ways(y, p):
    return {"yw": cp.moments(y, p), "ols": cp.fit_ar(y, p), "mle": cp.fit(y, (p, 0, 0))}


def test_a_differenced_column_of_ones_only_adds_two_to_aic(r, data):
    found = r("arima(wander, c(1,1,1), xreg=rep(1, 200))$aic")
    assert_allclose(found, cp.fit(data["wander"], (1, 1, 1)).aic + 2, atol=1e-3)


@pytest.mark.parametrize(("name", "order", "in_r", "options"), FITS.values(), ids=FITS)
def test_arima_gives_our_fit(r, data, name, order, in_r, options):
    fit, call = cp.fit(data[name], order, **options), f"arima({name}, c{order}, {in_r})"
    found = r(f"f <- {call}\nc(f$sigma2, f$loglik, coef(f), sqrt(diag(vcov(f))))")
    estimates, errors = np.split(found[2:], 2)
    assert_allclose(found[:2], [fit.sigma2, fit.loglik], rtol=1e-4)
    assert_same_estimates(estimates, fit)
    assert_allclose(errors, fit.se, rtol=0.01)


@pytest.mark.parametrize("method", ["css", "ml"])
def test_exhibits_7_6_and_7_9(r, data, method):
    call = f"coef(arima({{}}, method='{method.upper()}'))".format
    found = r(f"c({call('arma11.s, c(1,0,1)')}, {call('oil, c(0,1,1)')})")
    mixed, oil = cp.fit(data["arma11.s"], (1, 0, 1), method), cp.fit(OIL, (0, 1, 1), method)
    assert_allclose(found, [*mixed.params, *oil.params], atol=1e-3)


def test_the_moment_estimates_have_the_sign_of_cryer_and_chan(r, data):
    found = r(f"""r1 <- sapply(list({", ".join(MA_SERIES)}), \\(y) acf(y)$acf[2])
        (sqrt(1 - 4 * r1^2) - 1) / (2 * r1)""")
    assert_allclose(found, [cp.moments(data[name], q=1).theta[0] for name in MA_SERIES])


@pytest.mark.parametrize(("method", "tolerance"), [("yw", 1e-10), ("ols", 1e-10), ("mle", 2e-3)])
def test_ar_gives_our_coefficients_and_chooses_the_order_meant(r, data, method, tolerance):
    calls = [f"ar({k}, order.max={p}, AIC=F, method='{method}')$ar" for k, p in AR_ORDERS.items()]
    ours = np.concatenate([three_ways(data[k], p)[method].ar for k, p in AR_ORDERS.items()])
    assert_allclose(r(f"c({', '.join(calls)})"), ours, rtol=0, atol=tolerance)


def test_the_noise_variances_of_ar(r):
    found = r("sapply(c('yw', 'ols', 'mle'), \\(m) ar(color, FALSE, 1, m)$var.pred)")
    n, p = len(COLOUR), 1
    factors = [(n - 1) / (n - p - 1), (n - 2 * p - 1) / (n - p), 1]
    ours = [fit.sigma2 for fit in three_ways(COLOUR, p).values()]
    assert_allclose(found, np.multiply(ours, factors), rtol=1e-4)
    assert r("ar(color, FALSE, 1, 'mle')$ar").round(4) == 0.5703


def test_ar_ignores_aic_in_capitals(r):
    found = r("c(ar(color, order.max=3, AIC=F)$order, ar(color, order.max=3, aic=F)$order)")
    assert found.tolist() == [1, 3]


def test_acf_has_our_divisor_and_our_number_of_lags(r, data):
    found = r("c(acf(x)$acf, acf(x, type='covariance')$acf)")
    assert_allclose(found, [*cp.acf(data["x"]), *cp.acvf(data["x"])])


def test_confint_and_the_wald_statistic(r, data):
    found = r("f <- arima(x, c(1,0,0)); c(confint(f), coef(f) / sqrt(diag(vcov(f))))")
    fit = cp.fit(data["x"], (1, 0, 0))
    ours = fit.conf_int(0.95).assign(z=fit.params / fit.se)[["lower", "upper", "z"]]
    assert_allclose(found, ours.to_numpy().T.ravel(), rtol=1e-3, atol=1e-3)


def test_the_quirks_of_arima(r, data):
    claims = [
        "identical(f$sigma, f$sigma2)",
        "names(coef(f))[2] == 'intercept'",
        "is.na(arima(x, c(1,0,0), method='CSS')$aic)",
        "2 * (1 - pnorm(9.39)) == 0",
        "length(coef(ima)) == 1 && length(resid(ima)) == 241 && abs(resid(ima)[1]) < 0.01",
        "length(s) == 201 && s[1] == 0",
        "grepl('from CSS', try(arima(1.1^(1:30) + sin(1:30), c(1,0,0)), silent=TRUE))",
    ]
    setup = """f <- arima(x, c(1,0,0)); ima <- arima(oil, c(0,1,1))
        s <- arima.sim(list(order=c(1,1,1), ar=0.7, ma=0.4), n=200)"""
    held = r(f"{setup}\nc({', '.join(claims)})")
    assert [claim for claim, true in zip(claims, held, strict=True) if not true] == []
    assert not hasattr(cp.fit(data["x"], (1, 0, 0)), "sigma")
    simulated = np.cumsum([0, *cp.ARMA(ar=[0.7], ma=[0.4]).simulate(200, seed=1)])
    assert (len(simulated), len(cp.fit(OIL, (0, 1, 1)).residuals)) == (201, 240)


def test_a_time_regressor_is_our_drift(r, data):
    drifting = cp.fit(data["wander"], (1, 1, 1), drift=True)
    assert_same_estimates(r("coef(arima(wander, c(1,1,1), xreg=1:200))"), drifting)


def test_the_translation_into_r(r, notation):
    found = r("f <- arima(lake, c(1,0,1)); c(coef(f)[1:2], f$sigma2, f$aic, coef(f)['intercept'])")
    assert_allclose(found, [*notation.table.loc["R"], notation.fit.mean], rtol=1e-4)
    assert found[-1].round(2) == 579.06


def test_the_forecast_package_divides_as_fuller_does(r, r_with, notation):
    r_with("forecast")
    found = r("forecast::Arima(lake, c(1,0,1))$sigma2")
    assert_allclose(found, notation.table.loc["Fuller", "σ²"], rtol=1e-5)


def test_the_divisors_of_r(r):
    found = r("""c(arima(lake, c(2,0,0), method='CSS')$sigma2,
        ar.ols(lake, FALSE, 2)$var.pred, ar.yw(lake, FALSE, 2)$var.pred)""")
    n, p, css = len(LAKE), 2, cp.fit(LAKE, (2, 0, 0), "css").sigma2
    assert_allclose(found, [css, css, cp.moments(LAKE, p, ddof=0).sigma2 * n / (n - p - 1)], 1e-6)


def test_the_divisors_of_least_squares_and_moments():
    y, n, p = LAKE.to_numpy(), len(LAKE), 2
    squares = np.linalg.lstsq(np.c_[np.ones(n - p), y[1:-1], y[:-2]], y[p:])[1].item()
    assert_allclose(squares / cp.fit(y, (p, 0, 0), "css").sigma2, n - p)
    assert_allclose(squares / cp.fit_ar(y, p).sigma2, n - 2 * p - 1)
    assert_allclose([cp.moments(y).sigma2, cp.moments(y, ddof=0).sigma2], [y.var(ddof=1), y.var()])


@pytest.fixture(scope="module")
def sm():
    return pytest.importorskip("statsmodels.api")


def test_the_translation_into_statsmodels(sm, notation):
    model = sm.tsa.ARIMA(LAKE.to_numpy(), order=(1, 0, 1))
    theirs, fit = model.fit(), notation.fit
    assert theirs.param_names == ["const", "ar.L1", "ma.L1", "sigma2"]
    ours = [fit.mean, *notation.table.loc["statsmodels"]]
    assert_allclose([*theirs.params, theirs.aic], ours, rtol=1e-4)
    assert theirs.cov_type == "opg"
    assert (theirs.bse[2].round(3), fit.se["ma1"].round(3)) == (0.098, 0.114)
    curvature = model.fit(cov_type="approx").bse[:3]
    assert_allclose(curvature, fit.se[["mean", "ar1", "ma1"]], rtol=1e-3)


def test_sarimax_and_autoreg_report_the_intercept(sm, notation):
    y, fit = LAKE.to_numpy(), notation.fit
    assert "intercept" not in sm.tsa.SARIMAX(y, order=(1, 0, 1)).param_names
    model = sm.tsa.SARIMAX(y, order=(1, 0, 1), trend="c")
    assert model.param_names[0] == "intercept"
    assert_allclose(model.loglike([fit.intercept, *fit.ar, *fit.ma, fit.sigma2]), fit.loglik)

    theirs, css = sm.tsa.AutoReg(y, 2).fit(), cp.fit(y, (2, 0, 0), "css")
    assert theirs.model.exog_names[0] == "const"
    assert_allclose([*theirs.params, theirs.sigma2], [css.intercept, *css.ar, css.sigma2], 1e-5)


def test_statsmodels_fits_a_drift_only_if_asked(sm):
    y, fit = OIL.to_numpy(), cp.fit(OIL, (0, 1, 1), drift=True)
    assert sm.tsa.ARIMA(y, order=(0, 1, 1)).param_names == ["ma.L1", "sigma2"]
    assert_same_estimates(sm.tsa.ARIMA(y, order=(0, 1, 1), trend="t").fit().params[1::-1], fit)


@pytest.mark.filterwarnings("ignore:yule_walker currently returns:FutureWarning")
def test_yule_walker_returns_sigma_and_needs_its_method(sm):
    y, n, ours = COLOUR.to_numpy(), len(COLOUR), cp.moments(COLOUR, 1, ddof=0)
    ar, sigma = sm.regression.yule_walker(y, 1, method="mle")[:2]
    assert_allclose([*ar, sigma**2], [*ours.ar, ours.sigma2])
    assert_allclose(sm.regression.yule_walker(y, 1)[0], ours.ar * n / (n - 1))


def test_the_three_kinds_of_standard_error_agree_in_a_long_normal_series(sm):
    y = cp.ARMA(ar=[0.7], ma=[0.3]).simulate(10_000, seed=1)
    fit = cp.fit(y, (1, 0, 1), mean=False)
    model = sm.tsa.ARIMA(y, order=(1, 0, 1), trend="n")
    gradients = model.filter([*fit.params, fit.sigma2], cov_type="opg").bse[:2]
    regression = cp.gauss_newton(y, (1, 0, 1), mean=False).se
    assert_allclose([gradients, regression], [fit.se, fit.se], rtol=0.08)
