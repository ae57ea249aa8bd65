"""A line for each draw as it finishes, from which an interrupted sweep goes on."""

import contextlib
import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import msgspec

from eqspec_compiler.errors import ModelError
from eqspec_compiler.text.files import shown

from ..results.folder import Folder
from ..results.whole_files import Writer
from ..session import bundled
from .draw import DrawResult

JOURNAL = "sweep-progress.jsonl"
DRAWS = "sweep-draws.csv"


def bundled_names(inputs: Iterable[Path]) -> list[str]:
    """Of the inputs that come with eqspec, as run.json has them."""
    home, paths = bundled.folder().absolute(), [path.absolute() for path in inputs]
    return [path.relative_to(home).as_posix() for path in paths if path.is_relative_to(home)]


class Journal:
    def __init__(self, folder: Path, settings: Mapping[str, Any], ours: Collection[str]) -> None:
        """Draws are kept only from a sweep whose settings and inputs were the same.

        `ours` names the inputs that come with eqspec. If only those differ, it has been updated:
        the sweep is the same, but its draws are run again, as their labels' numbers may differ.
        """
        self._folder, self._path = Folder(folder, "sweep"), folder / JOURNAL
        self._heading = json.dumps(settings, sort_keys=True)
        heading, *lines = self._lines() or [""]
        earlier, now = _settings(heading), _settings(self._heading)
        outcomes = {outcome["draw"]: outcome for outcome in _whole(lines)}
        # The first release kept no "idle", and could --recalibrate too late.
        is_sound = not settings["sweep"]["recalibrate"] or all(
            "idle" in o for o in outcomes.values()
        )
        self.outcomes: dict[int, DrawResult] = outcomes if earlier == now and is_sound else {}
        self._written: dict[int, str] = {}
        self.repeated = 0
        if earlier == now or _is_update(earlier, now, ours):
            self.repeated = len(outcomes) - len(self.outcomes)
        elif lines and self._folder.manifest().get("status") == "incomplete":
            raise ModelError(
                f"{shown(folder)} holds an unfinished sweep with other settings or inputs",
                None,
                "Finish that one, delete the folder, or give --out another.",
            )
        elif self._holds_results():
            raise ModelError(
                f"{shown(folder)} holds a finished sweep with other settings or inputs",
                None,
                "Give --out another folder, or delete that one.",
            )

    def _holds_results(self) -> bool:
        manifest = self._folder.manifest()
        return bool(manifest.get("draws")) and len(manifest.get("failed", ())) != manifest["draws"]

    def _lines(self) -> list[str]:
        try:
            return self._path.read_text(encoding="utf-8", errors="replace").splitlines()
        except OSError:
            return []

    def begin(self) -> None:
        self._folder.write(self.writer(), {"status": "incomplete", "solves": []})

    def add(self, outcome: DrawResult) -> None:
        self.outcomes[outcome["draw"]] = outcome
        with self._path.open("a", encoding="utf-8") as file:
            file.write(self._line(outcome["draw"]) + "\n")

    def _line(self, draw: int) -> str:
        if draw not in self._written:
            self._written[draw] = _json(self.outcomes[draw])
        return self._written[draw]

    def writer(self) -> dict[str, Writer]:
        lines = [self._heading, *map(self._line, sorted(self.outcomes))]
        return {JOURNAL: lambda path: path.write_text("\n".join(lines) + "\n", encoding="utf-8")}


def _json(outcome: DrawResult) -> str:
    """msgspec takes a tenth of the time, but writes INF and NA as null, and escapes no letters."""
    with contextlib.suppress(UnicodeEncodeError):
        line = msgspec.json.encode(outcome)
        if line.isascii() and b"null" not in line:
            return line.decode()
    return json.dumps(outcome)


def _settings(heading: str) -> dict[str, Any]:
    """Without the options that were not given, of which a later release has more."""
    try:
        settings = json.loads(heading)
        options = {name: value for name, value in settings["options"].items() if value}
        parts = {name: dict(settings[name]) for name in ("sweep", "inputs")}
        return {"version": settings["version"], "options": options, **parts}
    except (ValueError, LookupError, TypeError, AttributeError):
        return {}


def _is_update(earlier: dict[str, Any], now: dict[str, Any], ours: Collection[str]) -> bool:
    if not earlier or earlier["options"] != now["options"]:
        return False
    changed = {
        name for name, digest in now["inputs"].items() if earlier["inputs"].get(name) != digest
    }
    # A bundled model may have come to report other tables.
    ignored = {"show": None} if changed else {}
    return (
        bool(changed or earlier["version"] != now["version"])
        and changed <= set(ours)
        and earlier["sweep"] | ignored == now["sweep"] | ignored
    )


def _whole(lines: Iterable[str]) -> Iterable[DrawResult]:
    """A line that was cut off in the writing is a draw to run again."""
    for line in lines:
        try:
            outcome = json.loads(line)
        except ValueError:
            continue
        if isinstance(outcome, dict) and outcome.keys() >= {"draw", "status", "message"}:
            yield outcome
