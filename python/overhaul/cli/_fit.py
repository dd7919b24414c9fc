"""overhaul fit: a lifetime law from failure records."""

import argparse
import dataclasses
import io
import json
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from overhaul._errors import InputError
from overhaul._extras import require

if TYPE_CHECKING:
    from overhaul.fleet._fit import Candidate, LifetimeFit

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_CLEAR_AIC_GAP = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "records",
        metavar="RECORDS",
        help="CSV or XLSX file with the columns time, event (1: failed, 0: still working) and "
        "entry (the age at which recording began)",
    )
    parser.add_argument(
        "--law",
        default="weibull",
        help="weibull (the default), weibull3 (with a location), exponential, lognormal or gamma",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the fit against Kaplan-Meier, as .png, .svg or .pdf"
    )


def run(args: argparse.Namespace) -> None:
    from overhaul.files._records import read_records
    from overhaul.fleet._fit import compare_laws, fit_records

    records = read_records(args.records)
    if args.plot is not None:
        _check_plot(args.plot, args.records)
    fit = fit_records(records, args.law)
    if args.plot is not None:
        _write_plot(args.plot, fit)
    comparison = compare_laws(records)
    print(_as_json(fit, comparison) if args.json else _as_text(fit, args.law, comparison))


def _check_plot(path: str, records: str) -> None:
    if os.path.exists(path) and os.path.samefile(path, records):
        raise InputError(f"{path}: the plot would replace the records; choose another file")
    if Path(path).suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    require("matplotlib", extra="report")


def _write_plot(path: str, fit: "LifetimeFit") -> None:
    from matplotlib.figure import Figure

    from overhaul.files._atomic import write_atomically
    from overhaul.report._fit_plot import plot_fit

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    plot_fit(fit, ax=figure.subplots())
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=150)
    write_atomically(path, image.getvalue())


def _as_json(fit: "LifetimeFit", comparison: "list[Candidate]") -> str:
    names = [field.name for field in dataclasses.fields(fit) if not field.name.startswith("_")]
    result = {name: getattr(fit, name) for name in names}
    result["intervals"] = {
        name: [low, high if math.isfinite(high) else None]
        for name, (low, high) in fit.intervals.items()
    }
    result["comparison"] = [candidate._asdict() for candidate in comparison]
    return json.dumps(result, indent=2, allow_nan=False)


def _as_text(fit: "LifetimeFit", law: str, comparison: "list[Candidate]") -> str:
    lines = [
        f"Law: {law}    Records: {fit.records:,}    Failures: {fit.failures:,}",
        "",
        f"  {'':<12}{'estimate':>10}   95% interval",
    ]
    for name, (low, high) in fit.intervals.items():
        upper = _rounded(high, 4) if math.isfinite(high) else "no limit"
        estimate = _rounded(getattr(fit, name), 4)
        lines.append(f"  {name:<12}{estimate:>10}   {_rounded(low, 4)} to {upper}")
    cells = {"law": fit.law} | {name: _rounded(getattr(fit, name), 6) for name in fit.intervals}
    lines += [
        "",
        *_comparison_lines(fit, law, comparison),
        "",
        "For the component table, if the records are in years:",
        "  " + ",".join(cells),
        "  " + ",".join(cells.values()),
    ]
    return "\n".join(lines)


def _comparison_lines(fit: "LifetimeFit", law: str, comparison: "list[Candidate]") -> list[str]:
    best = comparison[0]
    lowest = fit.aic if best.aic is None else best.aic
    lines = [f"  {'law':<12}{'AIC':>10}   above the best"]
    for other in comparison:
        if other.aic is None:
            lines.append(f"  {other.law:<12}{'-':>10}   {other.problem}")
        else:
            lines.append(f"  {other.law:<12}{other.aic:>10.1f}   {other.aic - lowest:.1f}")
    if fit.aic - lowest > _CLEAR_AIC_GAP:
        return [*lines, "", f"The records favour {best.law} over {law}: try --law {best.law}."]
    return [*lines, "", f"No other law fits clearly better than {law}."]


def _rounded(value: float, digits: int) -> str:
    """Keep `digits` significant digits, without an exponent for a number of hours."""
    return f"{float(f'{value:.{digits}g}'):.12g}"
