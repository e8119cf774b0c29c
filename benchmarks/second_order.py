"""Second-order analysis against an OpenSees fibre model: agreement on seeded frames, and speed."""

import sys

import numpy as np

import framecharts
from benchmarks.fibre_model import FibreModel, least_peak
from benchmarks.seeded_frames import seeded
from benchmarks.timing import Ratio, seconds
from framecharts.solvers.checking.brief import brief_for
from framecharts.solvers.second_order import Analysis, follow

FRAMES = 49
HAUNCHED = 10, 17, 24, 38, 45  # the seeds of haunched gables to the Eurocode


def agreement() -> list[Ratio]:
    found: dict[str, list[tuple[float, float]]] = {}
    for seed in range(FRAMES):
        frame, catalogue = seeded(seed)
        design = framecharts.design(frame, sections=catalogue)
        ours = design.extra["second_order_load_factor"]
        peer = least_peak(design, 1.5 * ours)
        found.setdefault(design.extra["rules"], []).append((ours, peer))
        print(
            f"{seed} {frame.name}, {design.extra['rules']}: {ours:.3f} and {peer:.3f}",
            file=sys.stderr,
        )
    for rules, pairs in found.items():
        spread = np.quantile([ours / peer for ours, peer in pairs], (0, 0.5, 1)).round(3)
        print(
            f"{rules}, {len(pairs)} frames: least, median, most of ours / peer {spread}",
            file=sys.stderr,
        )
    every = [pair for pairs in found.values() for pair in pairs]
    ours, peer = max(every, key=lambda pair: pair[0] / pair[1])
    lowest = min(peer for _, peer in every)
    return [
        Ratio(
            f"the design load, on the weakest of {FRAMES} frames",
            1,
            lowest,
            "OpenSees' peak",
            0.98,
            "",
        ),
        Ratio(
            "our peak, where it is highest against theirs",
            ours,
            peer,
            "OpenSees' peak",
            1 / 1.04,
            "",
        ),
    ]


def speed() -> Ratio:
    """Each side builds its model of the same sections, and follows one combination to its peak."""
    ours = peer = 0.0
    for seed in HAUNCHED:
        frame, catalogue = seeded(seed)
        design = framecharts.design(frame, sections=catalogue)

        def analyse(design=design):
            terms = brief_for(design.case, design.details.problem.rules)
            model = terms.model(design.details.sections)
            run = terms.leanings(model)[0]
            assert not follow(Analysis(model, run.loads), 10, guess=run.linear).reached

        lean = design.details.appraisal.factors["snowy"].lean
        ours += seconds(analyse, 9)
        peer += seconds(lambda design=design, lean=lean: FibreModel(design, lean).peak("snowy"))
    what = "one analysis of a haunched gable, to its peak"
    return Ratio(
        what, ours / len(HAUNCHED), peer / len(HAUNCHED), "OpenSees, 20 elements a member", 30
    )


def measure() -> list[Ratio]:
    return [speed(), *agreement()]
