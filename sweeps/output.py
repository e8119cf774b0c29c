"""A sweep's results: in memory as a DataFrame, or printed or written in bounded memory.

On the way to a CSV file, each finished block is kept in a hidden folder beside it, named after
all that the results depend on. The output is replaced only when every block is there.
"""

import csv
import io
import json
import math
import pickle
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
import pandas as pd

from framecharts.frames import Frame, FrameError, atomic, errors, sealed, track, unsealed, write
from framecharts.solvers import Options
from framecharts.sweeps import pool
from framecharts.sweeps.plan import Plan, plan_sweep
from framecharts.sweeps.points import Grid
from framecharts.sweeps.solve_blocks import Kernel, merged
from framecharts.sweeps.tally import Tally, sweep_warnings, tally, total

_SHEET_ROWS = 1_048_575
_SPOOL_BYTES = 50_000_000
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


def content(table: pd.DataFrame) -> bytes:
    return line(table.columns) + body(table)


def line(cells: Iterable[Any]) -> bytes:
    return (",".join(map(_cell, cells)) + "\n").encode()


def body(table: pd.DataFrame) -> bytes:
    """The rows, as CSV."""
    columns = [_spelt(c, repr if c.dtype.kind == "f" else _cell, "") for _, c in table.items()]
    return "\n".join([*map(",".join, zip(*columns, strict=True)), ""]).encode()


def _spelt(column: "pd.Series[Any]", spell: Callable[..., str], missing: str) -> list[str]:
    """Each distinct value is written once, which is several times quicker than pandas."""
    codes, distinct = pd.factorize(column)
    texts = np.array([*map(spell, distinct.tolist()), missing], dtype=object)
    return list(texts[codes].tolist())


def _cell(value: Any) -> str:
    text = str(value)
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text):
        text = "'" + text
    # Semicolons and tabs are quoted too, since some spreadsheets split on them.
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\r\n]', text) else text


def sweep_table(
    frame: Frame,
    axes: Mapping[str, Any],
    method: str | None = None,
    options: Options | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """A row for each point of the grid, with the last axis changing fastest.

    The columns are the parameters, the groups, `weight`, `governing`, `status` and any outputs.
    """
    return gather(plan_sweep(frame, axes, method, options), workers)


def gather(sweep: Plan, workers: int | None = None, scheduler: str | None = None) -> pd.DataFrame:
    """Run a planned sweep into one table, with `attrs['warnings']` and `attrs['notes']`."""
    if len(sweep.points) > errors.POINTS_IN_MEMORY:
        raise FrameError(
            f"{len(sweep.points):,} points are more than the {errors.POINTS_IN_MEMORY:,} that are "
            "held in memory; write them to a CSV file with `out`"
        )
    parts = list(_tables(sweep, workers, scheduler))
    table = pd.concat(parts, ignore_index=True)[merged(parts)]
    if len(parts) == 1:  # joining several has copied their columns already
        table = table.copy()
    table = table.astype({"governing": "category", "status": "category"})
    table.attrs["warnings"] = sweep_warnings(sweep, tally(table, _is_listed(sweep)))
    table.attrs["notes"] = sweep.notes
    return table


@contextmanager
def spooled(
    sweep: Plan, workers: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[Tally, Iterator[pd.DataFrame]]]:
    """Run a planned sweep, and give its tally and then its blocks, each under the full header.

    The blocks wait in a temporary file, since the header is not known until the last is solved.
    """
    with SpooledTemporaryFile(_SPOOL_BYTES) as file:
        tallies = []
        for table in _tables(sweep, workers, scheduler):
            tallies.append(tally(table, _is_listed(sweep)))
            try:
                pickle.dump(table, file)
            except OSError as error:
                raise FrameError(
                    f"the temporary folder cannot hold the results ({error.strerror}); write them "
                    "to a CSV file with --out"
                ) from None
        whole = total(tallies)
        file.seek(0)
        yield whole, (pickle.load(file).reindex(columns=whole.columns) for _ in tallies)


def records(table: pd.DataFrame) -> list[str]:
    """Each row as a JSON object, in which a number that is not finite is null."""

    def spell(value: Any) -> str:
        if isinstance(value, float):
            return repr(value) if math.isfinite(value) else "null"
        return json.dumps(value, default=str)

    keys = [f"{json.dumps(str(name))}: " for name in table.columns]
    columns = [
        _spelt(column, lambda value, key=key: key + spell(value), key + "null")
        for key, (_, column) in zip(keys, table.items(), strict=True)
    ]
    return ["{" + ", ".join(row) + "}" for row in zip(*columns, strict=True)]


def _tables(sweep: Plan, workers: int | None, scheduler: str | None) -> Iterator[pd.DataFrame]:
    pool.check_workers(workers)
    blocks = _blocks(sweep)
    if sweep.in_closed_form and not scheduler:  # quicker than sending results between processes
        results: Iterator[pd.DataFrame] = map(sweep.kernel, blocks)
    else:
        results = pool.run(sweep.kernel, blocks, workers, scheduler)
    return track(results, f"Solving {sweep.kernel.frame.name}", len(blocks))


def _blocks(sweep: Plan) -> list[Any]:
    if len(sweep.points) > errors.POINTS_ONE_BY_ONE and not sweep.kernel.batched:
        raise FrameError(
            f"{len(sweep.points):,} points are more than the limit of {errors.POINTS_ONE_BY_ONE:,} "
            "for designs that are searched for one by one; use a coarser grid"
        )
    return sweep.blocks()


def _is_listed(sweep: Plan) -> bool:
    return not isinstance(sweep.points, Grid)


@dataclass(frozen=True)
class Written:
    """How a sweep to a file went. `resumed` counts the points kept from an interrupted run."""

    path: Path
    points: int
    failed: int
    resumed: int = 0
    first_failure: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        texts = {"notes": list(self.notes), "warnings": list(self.warnings)}
        return {**vars(self), "path": str(self.path), **texts}


def stream(
    sweep: Plan, out: str | Path, workers: int | None = None, scheduler: str | None = None
) -> Written:
    """Run a planned sweep into a .csv or .xlsx file."""
    out = Path(out)
    if out.suffix.lower() == ".xlsx":
        return _workbook(sweep, out, workers, scheduler)
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise FrameError(f"{out}: name a file that ends in .csv or .xlsx")
    blocks = _blocks(sweep)
    folder = out.with_name(f".{out.name}.{sweep.key()[:16]}")
    paths = [folder / f"{index}.block" for index in range(len(blocks))]
    tallies = {index: kept[0] for index, path in enumerate(paths) if (kept := _read(path))}
    todo = [index for index in range(len(blocks)) if index not in tallies]
    resumed = sum(kept.points for kept in tallies.values())
    results = pool.run(partial(_solve, sweep.kernel), [blocks[i] for i in todo], workers, scheduler)
    task = f"Solving {sweep.kernel.frame.name}"
    for content, index in zip(track(results, task, len(todo)), todo, strict=True):
        write(paths[index], content)
        tallies[index] = Tally(**json.loads(content.split(b"\n", 2)[1]))
    whole = total(tallies[index] for index in range(len(blocks)))
    with atomic(out) as scratch, scratch.open("wb") as file:
        file.write(line(whole.columns))
        for path in paths:
            if not (block := _read(path)):
                raise FrameError(f"{out}: another run is writing the same sweep; let it finish")
            file.write(_aligned(block[1], block[0].columns, whole.columns))
    shutil.rmtree(folder, ignore_errors=True)
    return _written(sweep, out, whole, resumed)


def _written(sweep: Plan, out: Path, rows: Tally, resumed: int = 0) -> Written:
    warnings = sweep_warnings(sweep, rows)
    return Written(
        out, rows.points, rows.failed, resumed, rows.first_failure, sweep.notes, warnings
    )


def _solve(kernel: Kernel, block: Any) -> bytes:
    """A block's file: a checksum, its tally on one line, and its CSV rows."""
    table = kernel(block)
    summary = asdict(tally(table, not isinstance(block, Grid)))
    return sealed(json.dumps(summary).encode() + b"\n" + body(table))


def _read(path: Path) -> tuple[Tally, bytes] | None:
    """A block's tally and rows, or None if it is missing or damaged."""
    try:
        content = unsealed(path.read_bytes())
    except OSError:
        return None
    if content is None:
        return None
    summary, _, rows = content.partition(b"\n")
    return Tally(**json.loads(summary)), rows


def _aligned(rows: bytes, own: list[str], columns: list[str]) -> bytes:
    """The rows under the full header. Blocks differ when, say, the number of storeys varies."""
    if own == columns:
        return rows
    cells = (dict(zip(own, row, strict=True)) for row in csv.reader(io.StringIO(rows.decode())))
    return b"".join(line(row.get(name, "") for name in columns) for row in cells)


def _workbook(sweep: Plan, out: Path, workers: int | None, scheduler: str | None) -> Written:
    if len(sweep.points) > _SHEET_ROWS:
        raise FrameError(f"{out}: a sheet holds {_SHEET_ROWS:,} rows; write a .csv file instead")
    from xlsxwriter import Workbook

    options = {
        "constant_memory": True,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd",
    }
    with (
        spooled(sweep, workers, scheduler) as (whole, tables),
        atomic(out) as scratch,
        scratch.open("wb") as file,
        Workbook(file, options) as book,
    ):
        sheet = book.add_worksheet()
        sheet.add_write_handler(str, _as_text)
        sheet.write_row(0, 0, whole.columns, book.add_format({"bold": True}))
        filled = (table.astype(object).where(table.notna(), None) for table in tables)
        for number, row in enumerate((row for t in filled for row in t.to_numpy().tolist()), 1):
            sheet.write_row(number, 0, row)
    return _written(sweep, out, whole)


def _as_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> int:
    """Left to itself, XlsxWriter takes {=...} for a formula whatever its options say."""
    if text:
        sheet.write_string(row, column, text, *style)
    return 0
