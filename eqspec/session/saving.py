"""Puts results where the user asked, or somewhere named if that fails."""

import functools
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from eqspec_compiler.errors import ModelError, ModelWarning, listing, render
from eqspec_compiler.program import Program
from eqspec_compiler.special_values import acronyms_of, is_acronym
from eqspec_compiler.symbols import Kind
from eqspec_compiler.text.files import shown

from ..results import whole_files
from ..results.csv_tables import CsvWriter
from ..results.folder import MANIFEST, Folder, usable_name
from ..results.long_tables import tabled_symbols
from ..results.record import RunRecord
from ..results.whole_files import Writer
from ..runtime.dumps import plain_name, write_workbook
from . import gdx_saving
from .run import Run
from .terminal import Terminal

_SCREEN = ("", "con", "con:", "/dev/tty", "screen")
_WRITTEN = (".xlsx", ".html", ".htm")
_NOT_WRITTEN = (".xls", ".xlsm", ".ods", ".csv", ".gdx", ".json", ".pdf", ".txt", ".lst")


def csv_name(name: str) -> str:
    return usable_name(f"{name}.csv")


def csv_names(program: Program) -> list[str]:
    return [csv_name(symbol.name) for symbol in tabled_symbols(program)]


class Destinations:
    """Made before any time is spent on solving, so that a wrong --out is refused at once."""

    def __init__(
        self,
        outs: Sequence[str],
        inputs: Sequence[Path],
        names: Iterable[str],
        terminal: Terminal,
        command: str = "solve",
        *,
        takes_gdx: bool = False,
    ) -> None:
        self._command, self._takes_gdx = command, takes_gdx
        self.gdx_files: list[Path] = []
        self._inputs, self._terminal = inputs, terminal
        self.folders: list[Folder] = []
        self.files: list[Path] = []
        self.has_failed = False
        for path in map(Path, dict.fromkeys(outs)):
            try:
                self._add(path, names)
            except (OSError, ValueError) as error:
                raise ModelError(
                    f"results cannot go to {path}: {getattr(error, 'strerror', error)}"
                ) from None

    def _add(self, path: Path, names: Iterable[str]) -> None:
        ending = "" if path.is_dir() else path.suffix.casefold()
        if ending == ".gdx" and self._takes_gdx:
            whole_files.require_room(path, self._inputs)
            self.gdx_files.append(path)
        elif ending in _NOT_WRITTEN:
            raise ModelError(
                f"--out cannot write {path}",
                None,
                f"It takes NAME.xlsx, NAME.html, {'NAME.gdx, ' * self._takes_gdx}or a folder for"
                " one CSV file a symbol.",
            )
        elif ending in _WRITTEN:
            whole_files.require_room(path, self._inputs)
            self.files.append(path)
        else:
            self.folders.append(Folder(path, self._command))
            self.folders[-1].require_room_for(names, self._inputs)

    def spare_earlier_results(self) -> None:
        """For a run that has nothing but starting values to put in their place."""
        kept = [folder.path for folder in self.folders if folder.holds_results()]
        kept += [p for p in (*self.files, *self.gdx_files) if p.is_file() and p.stat().st_size]
        self.folders = [folder for folder in self.folders if folder.path not in kept]
        self.files, self.gdx_files = (
            [path for path in paths if path not in kept] for paths in (self.files, self.gdx_files)
        )
        for path in kept:
            self._terminal.problem(
                f"Nothing was solved, so {shown(path)} still holds the results of an earlier run."
            )

    def warn(self, message: str) -> None:
        self._terminal.warn(ModelWarning(message))

    def ending(self, status: str = "solved") -> str:
        """The command's status. A failed solve is bigger news than a failed write."""
        return "error" if self.has_failed and status == "solved" else status

    def write_files(self, workbook: Writer, page: Writer) -> None:
        for path in self.files:
            self.write_file(path, workbook if path.suffix.casefold() == ".xlsx" else page)

    def write_file(self, path: Path, writer: Writer) -> None:
        def write(path: Path) -> None:
            whole_files.require_room(path, self._inputs)
            whole_files.write_whole(path, writer)

        self._terminal.line(f"Wrote {shown(self._somewhere(path, write))}")

    def write_folders(
        self, writers: Mapping[str, Writer], manifest: dict[str, Any], named: Sequence[str] = ()
    ) -> None:
        def write(path: Path) -> None:
            folder = Folder(path, self._command)
            folder.require_room_for(writers, self._inputs)
            for kept in folder.write(writers, manifest):
                self.warn(f"a result that had been edited is kept as {shown(kept)}")

        for folder in self.folders:
            path = self._somewhere(folder.path, write)
            paths = [path] * (len(writers) > len(named) or not named) + [
                path / name for name in named
            ]
            self._terminal.line("\n".join(f"Wrote {shown(written)}" for written in paths))

    def _somewhere(self, path: Path, write: Callable[[Path], None]) -> Path:
        try:
            write(path)
            return path
        except ModelError as error:
            cause, advice = error.message, "Move that file, or give --out another name."
        except OSError as error:
            cause = str(error.strerror or error)
            advice = "Is a file open in Excel, or the disk full?"
        self.has_failed = True
        advice += " The results go elsewhere instead."
        self._terminal.problem(
            render("error", f"cannot write {shown(path)}: {cause}", None, [advice])
        )
        for place in (None, Path.home()):  # the temporary folder may be on the full disk too
            try:
                spare = Path(
                    tempfile.mkdtemp(prefix="eqspec-results-", dir=place), path.absolute().name
                )
                write(spare)
                return spare
            except OSError as error:
                cause = str(error.strerror or error)
        raise ModelError(f"the results could not be saved anywhere else either: {cause}")


def save_run(run: Run, destinations: Destinations, terminal: Terminal) -> None:
    run.compiled.add_later_inputs()
    has_folder = bool(destinations.folders)
    is_wanted = has_folder or destinations.files or destinations.gdx_files
    record = run.record() if is_wanted else None
    if record and (has_folder or destinations.files):
        _tell_of_acronyms(run, terminal)
    tables = _tables(record) if record and has_folder else {}
    own = _model_files(run, terminal, taken=[*tables, MANIFEST])
    if own and not has_folder:
        destinations.folders.append(Folder(Path(f"{run.compiled.path.stem}_results"), "solve"))
    if run.has_found_nothing:
        destinations.spare_earlier_results()
    if destinations.folders:
        manifest = record.manifest() if record and tables else run.about()
        destinations.write_folders(tables | own, manifest, list(own))
    if record and destinations.files:
        from ..reports import report, result_books  # pandas takes half a second to import
        from ..reports.comparison import Comparison

        destinations.write_files(
            functools.partial(result_books.write_run, record, destinations.warn),
            lambda path: report.write_report(
                Comparison({"run": record}), run.compiled.program, path
            ),
        )
    for path in destinations.gdx_files if record else ():
        assert record is not None
        destinations.write_file(path, gdx_saving.results_file(run, record, path))


def _tell_of_acronyms(run: Run, terminal: Terminal) -> None:
    workspace = run.workspace
    if not acronyms_of(workspace.program.symbols):
        return
    parameters = (s for s in tabled_symbols(workspace.program) if s.kind is Kind.PARAMETER)
    if names := [s.name for s in parameters if is_acronym(workspace.store(s).values).any()]:
        terminal.line(f"The acronyms in {listing(names)} are saved as NA. A GDX file keeps them.")


def _tables(record: RunRecord) -> dict[str, Writer]:
    writer = CsvWriter(record.labels)
    return {csv_name(t.name): functools.partial(writer.write, t) for t in record.tables.values()}


def _model_files(run: Run, terminal: Terminal, taken: list[str]) -> dict[str, Writer]:
    """The put files and workbooks that the model itself asked for."""
    wanted: list[tuple[str, Writer]] = [
        (name, functools.partial(write_workbook, sheets))
        for name, sheets in run.dumps.books.items()
    ]
    wanted += gdx_saving.unloaded_files(run, terminal.warn)
    for name, text in run.put_files.contents().items():
        if name.casefold() in _SCREEN:
            terminal.table(text.rstrip("\n"))
        else:
            write = functools.partial(Path.write_text, data=text, encoding="utf-8")
            wanted.append((plain_name(name), write))
    named: dict[str, Writer] = {}
    for name, writer in wanted:
        free = usable_name(name)
        while free.casefold() in map(str.casefold, [*taken, *named]):
            free = f"put_{free}"
        named[free] = writer
    return named
