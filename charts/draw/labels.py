"""Places labels where they cover no line and no other label. Lengths are in points."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from framecharts.charts.draw.style import GREY, SIZE, printable
from framecharts.charts.typeset import FONT
from framecharts.frames.numbers import Array

# What it costs a label to cover one square point. No number of lines outweighs a label.
_LINE, _LABEL = 1, 10**6
_TURNS = np.radians([0, 30, -30, 60, -60, 90, -90, 135, -135, 180])
_NEAR, _FAR = (0, 2.5, 5), (10, 16, 24, 34, 48)
_PAD = np.array([1.4, 0.7])
_SYMBOLS = re.compile(r"(\b(?:sin|cos|tan)\b|[^A-Za-zα-ω]+)|([A-Za-zα-ω]+)")


@cache
def _font(size: float, italic: bool) -> FontProperties:
    return FontProperties(family=FONT, size=size, style="italic" if italic else "normal")


@lru_cache(maxsize=4096)
def _advance(character: str, italic: bool) -> float:
    """A character's width in ems, measured between two others so that a space has one too."""
    measure, font = text_to_path.get_text_width_height_descent, _font(100, italic)
    with warnings.catch_warnings(action="ignore"):
        return (measure(f"|{character}|", font, False)[0] - measure("||", font, False)[0]) / 100


def extent(text: str, size: float = SIZE, italic: bool = False) -> tuple[float, float]:
    """The width and height of one line of literal text."""
    return size * sum(_advance(character, italic) for character in text), 0.92 * size


def wrap(text: str, width: float, size: float = SIZE, lines: int = 2) -> list[str]:
    """Literal text broken to a width; what will not fit in `lines` ends in an ellipsis."""
    rest, found = printable(text), list[str]()
    while rest and len(found) < lines:
        reach = np.cumsum([size * _advance(character, False) for character in rest[:400]])
        fits = max(int(np.searchsorted(reach, width, side="right")), 2)
        if fits < len(rest) and len(found) == lines - 1:
            return [*found, rest[: fits - 2].rstrip() + "…"]
        space = rest.rfind(" ", 0, fits + 1)
        cut = space if fits < len(rest) and space > 0 else fits
        found.append(rest[:cut])
        rest = rest[cut:].lstrip()
    return found


class _Run(Text):
    """One line of literal text that starts at its point on the baseline, and is never clipped.

    Text measures itself at every drawing, which takes as long as the drawing and is not needed.
    """

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        x, y = self.get_transform().transform(self.get_position())
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        pen, font = renderer.new_gc(), self.get_fontproperties()
        pen.set_foreground(self.get_color())
        renderer.open_group("text")
        renderer.draw_text(pen, x, y, self.get_text(), font, self.get_rotation(), mtext=self)
        renderer.close_group("text")
        pen.restore()


class Labels:
    """The labels of one axes. Make it once the axes' size, limits and scales are final.

    Tell it what to avoid, place the labels in order of importance, then draw. Text is literal.
    `room` lets labels stand that far outside the axes.
    """

    def __init__(self, ax: Axes, room: float = 0) -> None:
        ax.apply_aspect()
        self.ax = ax
        self._per_pixel = 72 / ax.figure.dpi
        self._origin = ax.bbox.p0 * self._per_pixel - room - 1
        shape = np.ceil(np.array(ax.bbox.size) * self._per_pixel + 2 * room).astype(int) + 2
        self._taken = np.full(shape, _LABEL, dtype=np.int64)
        self._taken[1:-1, 1:-1] = 0
        self._texts: list[tuple[Array, str, float, bool, float, str]] = []
        self._leaders: list[Array] = []
        self._blanks: list[Array] = []
        # Each label's text and the corners of its box, in data coordinates.
        self.placed: list[tuple[str, Array]] = []

    def avoid_lines(self, lines: Iterable[ArrayLike]) -> None:
        """Keep labels off polylines, given in data coordinates. A nan breaks a line."""
        gap = np.full((1, 2), np.nan)
        parts = [part for line in lines for part in (np.asarray(line, dtype=float), gap)]
        if parts:
            self._trace(self._points(np.concatenate(parts)))

    def avoid_points(self, points: ArrayLike, radius: float = 3) -> None:
        """Keep labels off markers."""
        centres = self._points(points)
        around = _lattice(2 * radius, 2 * radius)
        self._mark((centres[np.isfinite(centres).all(1), None] + around).reshape(-1, 2), _LINE)

    def place(
        self,
        text: str,
        at: ArrayLike,
        direction: Sequence[float] | Array | None = None,
        *,
        size: float = SIZE,
        rotation: float = 0,
        optional: bool = False,
        leader: bool = True,
        over: bool = False,
        gap: float = 2,
        maths: bool = False,
        note: str = "",
        colour: str = "black",
    ) -> bool:
        """Put a label beside `at`, toward `direction` on the paper; without one, centred on it.

        `at` may be several points, in order of preference. If there is no room nearby, the label
        moves away on a leader, or failing that blanks out the lines under it. An `optional` label
        is left out instead. `maths` sets letters in italics, but not those of the `note` that
        follows. With `over`, it always blanks out the lines under it, and avoids only labels.
        Returns whether it was placed.
        """
        text = printable(text)
        runs = [(m[0], bool(m[2])) for m in _SYMBOLS.finditer(text)] if maths else [(text, False)]
        if note:
            runs.append((" " + printable(note), False))
            text += runs[-1][0]
        widths = [extent(run, size, italic)[0] for run, italic in runs]
        half = np.array([sum(widths), extent("", size)[1]]) / 2 + _PAD
        cos, sin = math.cos(math.radians(rotation)), math.sin(math.radians(rotation))
        frame = np.array([[cos, sin], [-sin, cos]])
        cover = _lattice(*(2 * half)) @ frame
        anchors = self._points(at)
        anchors = anchors[np.isfinite(anchors).all(1)]
        best: tuple[float, Array, Array, bool] | None = None
        far = leader and not optional
        for anchor, centres, remote in _candidates(anchors, direction, half, frame, gap, far):
            costs = self._taken[self._cells(centres[:, None] + cover)].sum(axis=1)
            costs = costs // _LABEL if over else costs
            index = int(costs.argmin())
            if best is None or costs[index] < best[0]:
                best = (costs[index], centres[index], anchor, remote)
            if best[0] == 0:
                break
        if not text or best is None or (optional and best[0] > 0):
            return False
        cost, centre, anchor, remote = best
        corners = centre + (half * [[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ frame
        self._mark(centre + cover, _LABEL)
        if remote:
            edge = centre + np.clip(frame @ (anchor - centre), -half, half) @ frame
            self._leaders.append(self._data([anchor, edge]))
            self._trace(np.array([anchor, edge]))
        if cost > 0 or over:
            self._blanks.append(self._data(corners))
        starts = np.cumsum([0, *widths]) - sum(widths) / 2
        for (run, italic), start in zip(runs, starts, strict=False):
            start += extent(run[: len(run) - len(run.lstrip())], size)[0]
            origin = self._data(centre + np.array([start, -0.28 * size]) @ frame)[0]
            self._texts.append((origin, run.strip(), size, italic, rotation, colour))
        self.placed.append((text, self._data(corners)))
        return True

    def draw(self) -> None:
        """Add what has been placed to the axes."""
        ax = self.ax
        if self._leaders:
            lines = LineCollection(self._leaders, colors=GREY, linewidths=0.4, clip_on=False)
            ax.add_collection(lines, autolim=False)
        if self._blanks:
            blanks = PolyCollection(self._blanks, facecolors="white", linewidths=0, zorder=8)
            ax.add_collection(blanks, autolim=False)
        for (x, y), run, size, italic, rotation, colour in self._texts:
            options: dict[str, Any] = {"parse_math": False, "usetex": False, "clip_on": False}
            options |= {"rotation": rotation, "rotation_mode": "anchor", "zorder": 9}
            if run:
                ax.add_artist(
                    _Run(x, y, run, color=colour, fontproperties=_font(size, italic), **options)
                )
        self._texts, self._leaders, self._blanks = [], [], []

    def _points(self, data: ArrayLike) -> Array:
        pixels = self.ax.transData.transform(np.asarray(data, dtype=float).reshape(-1, 2))
        return np.asarray(pixels * self._per_pixel - self._origin)

    def _data(self, points: ArrayLike) -> Array:
        pixels = (np.reshape(points, (-1, 2)) + self._origin) / self._per_pixel
        return np.asarray(self.ax.transData.inverted().transform(pixels))

    def _cells(self, points: Array) -> tuple[Any, Any]:
        cells = np.clip(points, 0, np.array(self._taken.shape) - 1).astype(int)
        return cells[..., 0], cells[..., 1]

    def _mark(self, points: Array, cost: int) -> None:
        cells = self._cells(points)
        self._taken[cells] = np.maximum(self._taken[cells], cost)

    def _trace(self, line: Array) -> None:
        starts, steps = line[:-1], np.diff(line, axis=0)
        sound = np.isfinite(steps).all(axis=1)
        starts, steps = starts[sound], steps[sound]
        counts = np.minimum(np.hypot(*steps.T) * 1.5, 4000).astype(int) + 2
        which = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which]) / (counts - 1)[which]
        self._mark(starts[which] + along[:, None] * steps[which], _LINE)


def _lattice(width: float, height: float) -> Array:
    """Points under a point apart that fill a box centred on the origin."""
    xs, ys = (np.linspace(-side / 2, side / 2, int(side) + 2) for side in (width, height))
    return np.column_stack([np.repeat(xs, len(ys)), np.tile(ys, len(xs))])


def _candidates(
    anchors: Array, direction: Any, half: Array, frame: Array, gap: float, far: bool
) -> Iterator[tuple[Array, Array, bool]]:
    """Sets of centres for a label, best first: each with its anchor, and whether it is remote."""
    if direction is None:
        yield from ((anchor, anchor[None], False) for anchor in anchors)
    angles = (math.pi / 2 if direction is None else math.atan2(*direction[::-1])) + _TURNS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    # The point of the box's outline that faces the anchor: a side's middle, or else a corner.
    facing = (np.clip(1.8 * ways @ frame.T, -1, 1) * half) @ frame
    for first, last in pairwise((0, 1, 5, len(ways))):
        for step in _NEAR:
            for anchor in anchors:
                yield anchor, (anchor + facing + (gap + step) * ways)[first:last], False
    for step in _FAR if far else ():
        for anchor in anchors[:3]:
            yield anchor, anchor + facing + (gap + step) * ways, True
