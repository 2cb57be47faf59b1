"""The files of ``companion fit``: two plots and, for a chosen model, a table and a report."""

import argparse
import base64
import html
import io
from importlib.resources import files
from itertools import chain, count
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd
from matplotlib import pyplot as plt

from companion.basics.display import Report
from companion.basics.errors import InputError
from companion.estimation.result import Fit
from companion.inference.building.result import BuiltModel
from companion.inference.diagnostics import Diagnostics
from companion.teaching import plot

_DESCRIPTIONS = {
    "forecast": "The latest values, and the forecasts with their intervals.",
    "checks": "The residuals, their autocorrelations, a Q-Q plot and the Ljung-Box tests.",
}


def write(
    y: pd.Series,
    model: Fit,
    built: BuiltModel | None,
    checks: Diagnostics | None,
    forecast: Report | None,
    options: argparse.Namespace,
) -> None:
    """Write the files, each named after the data's file."""
    plt.switch_backend("agg")
    pictures, table = {}, None if forecast is None else forecast.table
    if forecast is not None and table is not None:
        ax = plot.forecast(y, table, history=max(200, 3 * len(table)), title=forecast.title)
        pictures["forecast"] = _png(ax.figure)
    if checks is not None:
        pictures["checks"] = _png(plot.diagnostics(model)[0].figure)
    outputs = {f"{name}.png": picture for name, picture in pictures.items()}
    if built is not None:
        if table is not None:
            named = table.rename(columns={"mean": "forecast"})
            outputs["forecast.csv"] = named.to_csv(index_label="time", lineterminator="\n").encode()
        outputs["report.html"] = _report(y, built, checks, forecast, pictures).encode()
    for ending, content in outputs.items():
        _save(content, options.output / f"{options.file.stem}-{ending}")


def _png(figure: Any) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150)
    plt.close(figure)
    return picture.getvalue()


def _report(
    y: pd.Series,
    built: BuiltModel,
    checks: Diagnostics | None,
    forecast: Report | None,
    pictures: dict[str, bytes],
) -> str:
    """Return one page that needs no other file."""
    images = dict.fromkeys(_DESCRIPTIONS, "") | {
        name: f'<img alt="{_DESCRIPTIONS[name]}" '
        f'src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        for name, picture in pictures.items()
    }
    notes = dict.fromkeys([*y.attrs["notes"], *built.notes])
    models = built.models.set_axis(range(1, len(built.models) + 1))
    return Template(files("companion.cli").joinpath("report.html").read_text("utf-8")).substitute(
        name=html.escape(str(y.name or "The series")),
        notes="".join(f'<p class="companion-note">{html.escape(note)}</p>' for note in notes),
        forecast=images["forecast"] + (forecast.html() if forecast else "<p>There is none.</p>"),
        steps="".join(f"<li>{step._repr_html_()}</li>" for step in built.steps),
        fit=built.fit._repr_html_(),
        checks=images["checks"] + (checks._repr_html_() if checks else "<p>There are none.</p>"),
        models=Report("The models behind the forecast", models).html(),
        code=html.escape(built.code),
    )


def _save(content: bytes, wanted: Path) -> None:
    """Write a file, under a numbered name if another file has this one."""
    ends = chain([""], (f"-{i}" for i in count(2)))
    paths = (wanted.with_stem(wanted.stem + end) for end in ends)
    try:
        wanted.parent.mkdir(parents=True, exist_ok=True)
        path = next(p for p in paths if not p.exists() or p.read_bytes() == content)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write to {wanted.parent}: {error.strerror}. Pass --output or --no-plot."
        ) from None
    print(f"Wrote {path}")
