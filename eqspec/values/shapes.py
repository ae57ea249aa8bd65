"""Members, domains, declared values and small frames: made once, from inputs that never change.

Runs of one program may share them, as the draws of a sweep do.
"""

from typing import Any

import numpy as np

from eqspec_compiler.symbols import Symbol
from eqspec_compiler.tree import Index

from .frames import Frame
from .store import Contents, Domain, Members, Store

_MOST_ROWS = 300_000  # of frames
_ROWS_A_FRAME = 100  # stands for what even an empty one takes


class Shapes:
    def __init__(self, label_count: int) -> None:
        self.all_labels = Members.of(np.arange(label_count), label_count)
        # No statement may change a set that is a domain.
        self.domains: dict[Symbol | tuple[Symbol, ...], Domain] = {}
        self.declared: dict[tuple[Symbol, str], tuple[Domain, Contents]] = {}
        self.findings: dict[tuple[object, ...], Any] = {}
        self._label_count = label_count
        self._members: dict[Symbol, tuple[Contents, Members]] = {}
        self._products: dict[tuple[object, ...], Frame] = {}
        self._rows = 0

    def members(self, symbol: Symbol, store: Store) -> Members:
        known, contents = self._members.get(symbol), store.contents
        if not known or known[0] is not contents:
            if known and known[0].equals(contents):
                members = known[1]  # so that the frames over it are found again
            else:
                members = Members.of(store.columns()[0], self._label_count)
            known = self._members[symbol] = contents, members
        return known[1]

    def product(self, frame: Frame, indices: dict[Index, Members]) -> Frame:
        """Each row with every tuple of the indices."""
        if frame.size != 1 and frame.bare is None:
            return frame.crossed_with_all(indices)
        outer = None if frame.size == 1 else frame.bare
        key = outer, *indices.items()
        if (bare := self._products.get(key)) is None:
            if self._rows > _MOST_ROWS:
                self._products, self._rows = {}, 0
            bare = self._products[key] = (outer or Frame.of({})).crossed_with_all(indices)
            self._rows += bare.size + _ROWS_A_FRAME
        columns = {
            index: bare.columns[index] if index in bare.columns else column[bare.parents]
            for index, column in frame.columns.items()
        }
        return Frame({**columns, **bare.columns}, bare.parents, bare)
