"""Tables from GDX files, for `load`, --data and --with."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from eqspec_compiler.errors import ModelError, Span, counted
from eqspec_compiler.sources import Cell, LabelColumn, Request, Table
from eqspec_compiler.special_values import is_acronym, is_undf

from ..input_files import InputFiles
from .gdx_files import GdxFiles, LayeredGdx


class _RecordPlaces(NamedTuple):
    file: str
    symbol: str

    def cell(self, record: int, index: int | None = None) -> Cell:
        return Cell(self.file, self.symbol, record, -1)


class GdxSources(InputFiles):
    def __init__(self, model_folder: Path, override: Path | None) -> None:
        super().__init__(model_folder, override)
        self._gdx = GdxFiles(model_folder, override, self.files_read)

    @property
    def gdx(self) -> GdxFiles:
        if self._default:  # then --data stands for that, and for no GDX file
            self._gdx.override = None
        return self._gdx

    def remember_file(self, name: str, text: str) -> None:
        self.gdx.remember_file(name, text)

    def call(self, command: str, span: Span) -> bool:
        parsed = self.gdx.command(command, span)
        return parsed is not None and self.gdx.plan(parsed, span)

    def _made_gdx(self, request: Request) -> Path | None:
        """The path of the file that the load names, if this run has made it."""
        is_default = request.file is None and self._default and not self._override
        name = self._default[0] if is_default and self._default else request.file or ""
        if not name.casefold().endswith(".gdx"):
            return None
        path = request.span.line.folder.absolute() / name.replace("\\", "/")
        return path if self.gdx.has_made(str(path)) else None

    def _from_gdx(self, path: Path, request: Request) -> Table | None:
        """None if the table is optional and absent. A variable or equation gives its levels."""
        gdx, name = self.gdx, str(path.absolute())
        is_made = gdx.has_made(name)
        file = gdx.open(name, request.span) if is_made else LayeredGdx(gdx.read(path, request.span))
        if request.optional and not file.has(request.name):
            return None
        contents, heading, (keys, fields) = file.read(request.name, request.span)
        values = np.ones(len(keys)) if heading.is_set else fields[:, 0]
        places = _RecordPlaces(contents.name, heading.name)
        if len(heading.domain) != len(request.axes):
            raise ModelError(
                f"{heading.name} has {counted(len(heading.domain), 'index', 'indices')} in"
                f" {contents.name}, and {len(request.axes)} here",
                request.span,
            )
        if (is_special := is_acronym(values) | is_undf(values)).any():
            cell = places.cell(int(is_special.argmax()))
            raise ModelError(f"{cell}: this is UNDF or an acronym, not a number", request.span)
        if not (heading.domain or len(keys)):
            values = np.zeros(1)  # a scalar's 0 is not stored
        numbers = fields[:, 0].astype(int).tolist() if heading.is_set else []
        return Table(
            contents.name,
            tuple(LabelColumn(contents.labels, column) for column in keys.T),
            (values != 0) * 1.0 if request.is_set else values,
            np.zeros(len(values), bool),
            places,
            {record: contents.element_texts[n] for record, n in enumerate(numbers) if n},
        )
