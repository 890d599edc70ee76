"""CBC through python-mip. Rows, columns and callbacks go to its C interface as arrays.

python-mip makes a Python object of every variable, also in each callback, and reports nothing
until a solve ends. Both are too slow for a cut loop with a hard deadline.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

import mip
import numpy as np
from mip import cbc

from mcnd.data.arrays import Floats, Ints
from mcnd.mip.matrix import Columns, Rows, Sparse
from mcnd.mip.solvers.base import INFINITE, MAX_SECONDS, MIP_GAP, Search, Solver
from mcnd.mip.solvers.python_mip import new_model

ffi = cbc.ffi
# cffi takes one lock to parse a type and to look a function up for the first time. The collector
# may free a model during a parse, and would then wait for that lock for ever.
_DELETE_MODEL = cbc.cbclib.Cbc_deleteModel
# python-mip does not declare the progress callback. CBC only ever appends to this structure.
ffi.cdef("""
    typedef struct {
        int size, kind;
        double seconds, primal, dual, gap;
        int nodes, has_incumbent, has_bound;
    } mcnd_progress;
    void Cbc_setProgressCallback(void *, int (*)(void *, const mcnd_progress *, void *), void *);
""")

PROGRESS_CALLBACK = "int(void *, const mcnd_progress *, void *)"

ROOT_PASSES = 10
"""With our separators. The cut loop has done the long root rounds, on a smaller LP."""

ROOT_ONLY = -99
"""CBC's code for a cut generator that runs at the root alone."""


class Cbc(Solver):
    def __init__(self, threads: int, seed: int) -> None:
        # CBC can crash with threads, so it gets one.
        self._owner = new_model(mip.CBC, 1, seed)
        self._lib, self._model = cbc.cbclib, self._owner.solver._model
        self._lib.Cbc_storeNameIndexes(self._model, b"\0")
        # A seed of zero would mean the time of day.
        self._lib.Cbc_setIntParam(self._model, cbc.INT_PARAM_RANDOM_SEED, seed + 1)
        self._names = itertools.count()

    def add_columns(self, columns: Columns, *, integer: bool = False) -> None:
        flag = b"\1" if integer else b"\0"
        for cost, lower, upper, vector in zip(
            *(part.tolist() for part in columns[:3]), _vectors(columns.entries), strict=True
        ):
            name = b"c%d" % next(self._names)
            self._lib.Cbc_addCol(self._model, name, lower, upper, cost, flag, *vector)

    def add_rows(self, rows: Rows) -> None:
        for vector, limit, sense in zip(
            _vectors(rows.entries), rows.upper.tolist(), rows.senses, strict=True
        ):
            code = b"E" if sense == "=" else b"L"
            self._lib.Cbc_addRow(self._model, b"r%d" % next(self._names), *vector, code, limit)

    def delete(self, rows: Ints, columns: Ints) -> None:
        if len(rows):
            self._lib.Cbc_deleteRows(self._model, len(rows), rows.tolist())
        if len(columns):
            self._lib.Cbc_deleteCols(self._model, len(columns), columns.tolist())

    def set_costs(self, costs: Floats) -> None:
        for column, cost in enumerate(costs.tolist()):
            self._lib.Cbc_setObjCoeff(self._model, column, cost)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lib.Cbc_setColLower(self._model, column, lower)
        self._lib.Cbc_setColUpper(self._model, column, upper)

    def solve_lp(self, seconds: float, *, primal: bool = False) -> tuple[Floats, Floats] | None:
        lib, model = self._lib, self._model
        if lib.Cbc_getNumCols(model) == 0:  # CBC crashes on an empty model.
            return np.zeros(0), np.zeros(0)
        lib.Cbc_setMaximumSeconds(model, min(seconds, MAX_SECONDS))
        self._set(reoptMethod="primal" if primal else "dual")
        if lib.Cbc_resolve(model) != 0:
            return None
        values = _copy(lib.Cbc_getColSolution(model), lib.Cbc_getNumCols(model))
        return values, _copy(lib.Cbc_getRowPrice(model), lib.Cbc_getNumRows(model))

    def solve_mip(self, search: Search) -> bool:
        lib, model = self._lib, self._model
        count = lib.Cbc_getNumCols(model)
        watcher = Watcher(search, count)
        on_root_pass = ffi.callback("cbc_cut_callback", watcher.on_root_pass)
        lib.Cbc_addCutCallback(model, on_root_pass, b"mcnd", ffi.NULL, ROOT_ONLY, b"\0")
        # After preprocessing, callbacks see a model with other columns and a shifted objective.
        self._set(preprocess="off")
        if search.separate:
            self._set(passCuts=str(ROOT_PASSES))
        if search.cautious:
            self._set(cuts="off")
        lib.Cbc_setMaximumSeconds(model, min(search.seconds, MAX_SECONDS))
        lib.Cbc_setAllowableFractionGap(model, MIP_GAP)
        with watcher.watching(model):
            lib.Cbc_solve(model)
        search.finish()
        if lib.Cbc_isProvenInfeasible(model):
            return True
        if lib.Cbc_numberSavedSolutions(model) > 0:
            search.on_solution(_copy(lib.Cbc_getColSolution(model), count))
        if lib.Cbc_isProvenOptimal(model):
            search.on_optimum(lib.Cbc_getObjValue(model))
        return False

    def _set(self, **parameters: str) -> None:
        for name, value in parameters.items():
            self._lib.Cbc_setParam(self._model, name.encode(), value.encode())


class Watcher:
    """CBC's callbacks. None gives a plan: its incumbent callback passes on the LP's values."""

    def __init__(self, search: Search, column_count: int) -> None:
        self._search = search
        self._column_count = column_count
        self._root: Any = None
        self._cost = math.inf

    @contextlib.contextmanager
    def watching(self, model: Any) -> Iterator[None]:
        """Around a solve of CBC's `model`, which also gets the start."""
        lib, start = cbc.cbclib, self._search.start
        if start is not None:
            used = np.flatnonzero(start)
            lib.Cbc_setMIPStartI(model, len(used), used.tolist(), start[used].tolist())
        limit_probing(model)
        lib.Cbc_setParam(model, b"progressMinChange", b"1e-6")
        lib.Cbc_setIntParam(model, cbc.INT_PARAM_ELAPSED_TIME, 1)
        on_progress = ffi.callback(PROGRESS_CALLBACK, self.on_progress)
        lib.Cbc_setProgressCallback(model, on_progress, ffi.NULL)
        try:
            yield
        finally:
            lib.Cbc_setProgressCallback(model, ffi.NULL, ffi.NULL)

    def on_progress(self, _model: Any, progress: Any, _data: Any) -> int:
        """Nonzero stops the search."""
        search = self._search
        with search.guard():
            if progress.has_bound:
                search.on_bound(progress.dual)
            if progress.has_incumbent:
                self._cost = progress.primal
                if search.is_good_enough(self._cost):
                    return 1
        return int(search.error is not None or search.is_stopped())

    def on_root_pass(self, osi: Any, cuts: Any, _data: Any, depth: int, _pass: int) -> None:
        lib, search = cbc.cbclib, self._search
        # Heuristics may call this too, on smaller models of their own.
        if depth > 0 or lib.Osi_getNumCols(osi) != self._column_count:
            return
        self._root = self._root or osi
        if osi != self._root or lib.Osi_isProvenOptimal(osi) == b"\0":
            return
        with search.guard():
            # CBC itself reports no bound until it leaves the root. Its LP bounds only the plans
            # that beat its incumbent.
            search.on_bound(min(lib.Osi_getObjValue(osi), self._cost))
            if search.separate:
                add_cuts(cuts, search.separate(relaxed_values(osi)))


def limit_probing(model: Any) -> None:
    """CBC's probing can cut off the optimum when an integer has no bound."""
    lib = cbc.cbclib
    if count := lib.Cbc_getNumCols(model):
        lower, upper = (
            _copy(end(model), count) for end in (lib.Cbc_getColLower, lib.Cbc_getColUpper)
        )
        unbounded = np.flatnonzero((lower < -INFINITE) | (upper > INFINITE)).tolist()
        if any(lib.Cbc_isInteger(model, column) for column in unbounded):
            lib.Cbc_setParam(model, b"probingCuts", b"off")


def relaxed_values(osi: Any) -> Floats:
    """The LP solution that a callback is shown."""
    return _copy(cbc.cbclib.Osi_getColSolution(osi), cbc.cbclib.Osi_getNumCols(osi))


def add_cuts(cuts: Any, rows: Rows) -> None:
    for vector, limit in zip(_vectors(rows.entries), rows.upper, strict=True):
        cbc.cbclib.OsiCuts_addGlobalRowCut(cuts, *vector, b"L", limit)


def _vectors(entries: Sparse) -> Iterator[tuple[int, Any, Any]]:
    """The length, and pointers to the indices and values, of each row or column."""
    index, value = ffi.from_buffer("int[]", entries[1]), ffi.from_buffer("double[]", entries[2])
    for first, last in itertools.pairwise(entries[0].tolist()):
        yield last - first, index + first, value + first


def _copy(pointer: Any, count: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)).copy() if count else np.zeros(0)
