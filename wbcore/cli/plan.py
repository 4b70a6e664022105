"""``wbcore plan``."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from ..core.checks import proportion
from ..studies import plan

ABOUT = "say how many units to test, and for how long"
_DEMONSTRATION = """\
wbcore plan demonstration --reliability 0.99 --level 0.9
wbcore plan demonstration --reliability 0.9 --at 100 --shape 1.5 --duration 48"""
_PRECISION = "wbcore plan precision --b-life 10 --factor 1.5 --shape 2 --failing 0.5"
EXAMPLES = f"{_DEMONSTRATION}\n{_PRECISION}"


def add_options(command: argparse.ArgumentParser) -> None:
    kinds = command.add_subparsers(dest="kind", required=True, metavar="KIND")
    for name, about, examples, add_own_options in (
        ("demonstration", "the least test that shows a reliability", _DEMONSTRATION, _to_show),
        (
            "precision",
            "the fewest units for an interval of a given width",
            _PRECISION,
            _to_estimate,
        ),
    ):
        kind = kinds.add_parser(name, help=about, description=about)
        kind.examples = examples  # type: ignore[attr-defined]  # the help opens with them
        add_own_options(kind)
        add = kind.add_argument
        add("--shape", type=float, help="the Weibull shape that you assume")
        add("--level", type=float, default=0.95, help="the confidence level (default: 0.95)")
        add("--json", action="store_true", help="print the plan as JSON")


def _to_show(kind: argparse.ArgumentParser) -> None:
    add = kind.add_argument
    add("--reliability", type=float, required=True, metavar="R", help="to be shown, such as 0.9")
    add("--at", type=float, metavar="TIME", help="the time that it is for (default: one life)")
    add("--duration", type=float, metavar="TIME", help="of the test; the units are then found")
    add("--units", type=int, metavar="N", help="on test; the duration is then found")
    add("--failures", type=int, default=0, metavar="N", help="how many may fail (default: 0)")
    add("--true-reliability", type=float, metavar="R", help="give such a product's chance to pass")
    add("--plot", type=Path, metavar="FILE", help="draw that chance in a new PNG, PDF or SVG")


def _to_estimate(kind: argparse.ArgumentParser) -> None:
    asked = kind.add_mutually_exclusive_group()
    asked.add_argument("--b-life", type=float, default=10, metavar="PERCENT", help="default: 10")
    asked.add_argument("--quantity", choices=("shape", "scale"), help="in place of a B-life")
    add = kind.add_argument
    add("--factor", type=float, required=True, help="the median of sqrt(high / low), such as 1.5")
    stop = "stop when this share of the units has failed (default: 1)"
    add("--failing", type=float, default=1.0, metavar="SHARE", help=stop)


def main(args: argparse.Namespace) -> None:
    fields, sentences = _demonstration(args) if args.kind == "demonstration" else _precision(args)
    print(json.dumps(fields, indent=2) if args.json else sentences)


def _demonstration(args: argparse.Namespace) -> tuple[dict[str, object], str]:
    test = plan.demonstration(
        args.reliability, args.at, args.level, args.shape, args.duration, args.failures, args.units
    )
    if args.true_reliability is None:
        true = test.needs(plan.GOOD_CHANCE)
    else:
        true = proportion("--true-reliability", args.true_reliability)
    chance = float(test.chance(true))
    if args.plot:
        _draw(test, args.plot)
    fields = asdict(test) | {"true_reliability": true, "chance": chance}
    odds = f"A product whose true reliability is {plan.percent(true)} passes {chance:.1%} of tests."
    return fields, f"{test}\n{odds}"


def _precision(args: argparse.Namespace) -> tuple[dict[str, object], str]:
    if not 0 < args.b_life < 100:
        raise ValueError(f"--b-life is {args.b_life:g}, but must be a percentage, such as 10")
    test = plan.precision(
        args.quantity or "quantile",
        None if args.quantity else args.b_life / 100,
        factor=args.factor,
        shape=args.shape,
        failing=args.failing,
        level=args.level,
    )
    return asdict(test), str(test)


def _draw(test: plan.Demonstration, path: Path) -> None:
    from matplotlib import style
    from matplotlib.figure import Figure

    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--plot is {path}, but must end in .png, .pdf or .svg")
    if path.exists():
        raise ValueError(f"{path} exists, and wbcore will not replace it; choose another name")
    with style.context(["default", "wbcore.style"]):
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        test.plot(figure.subplots())
        figure.savefig(path, dpi=150)
