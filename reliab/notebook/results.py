"""A study's tables, as ``reliab.run`` and ``reliab.load`` give them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reliab.errors import InputError, listed, suggest
from reliab.files.artefacts import open_table, table_in
from reliab.files.hashing import file_hash
from reliab.files.paths import shortest
from reliab.files.results import Folder
from reliab.pipeline.audit.stored import records_of
from reliab.report.text import summary_lines, visible
from reliab.tables.frames import to_frame

#: So many bytes of Parquet are held in memory, the smallest files first.
HELD_BYTES = 250_000_000


class NoSuchTable(InputError, KeyError):
    """A mistake of the user's, and also what a mapping is to raise."""


class Results(Mapping[str, Any]):
    """Each table by name as a pandas DataFrame, such as ``"beams"`` or ``"annual.return_levels"``.

    The tables are those of the moment at which this was made, even after another run.

    Attributes
    ----------
    warnings
        All that needs attention, each as ``"<entry>: <message>"``.
    report
        The path of the HTML report.
    folder
        The path of the study's results.
    """

    def __init__(self, folder: Folder, doubts: Sequence[str] = ()) -> None:
        self.folder = folder.path
        self.report = folder.report
        recorded = [name for _, record in records_of(folder).values() for name in record["files"]]
        files = [folder.path / name for name in recorded]
        self._files = {file.stem: file for file in files if file.is_file()}
        self._held: dict[str, bytes] = {}
        self._hashes: dict[str, str | None] = {}
        room = HELD_BYTES
        for name, file in sorted(self._files.items(), key=lambda item: item[1].stat().st_size):
            room -= file.stat().st_size
            if room >= 0:
                self._held[name] = file.read_bytes()
            else:
                self._hashes[name] = file_hash(file)
        tables = {name: open_table(file) for name, file in self._files.items()}
        self._sizes = {name: (len(table), len(table.columns)) for name, table in tables.items()}
        self._constants_set = folder.constants_set
        report = None if doubts else folder.record("report", "report")
        self._summary = report and report["summary"]
        notes = [(name, note) for name, table in tables.items() for note in table.notes]
        attention = self._summary["attention"] if self._summary else notes
        self.warnings = [*doubts, *(f"{name}: {message}" for name, message in attention)]

    def __getitem__(self, name: str) -> Any:
        if name not in self._files:
            raise NoSuchTable(f"there is no table '{name}'. {suggest(str(name), self._files)}")
        file = self._files[name]
        if name in self._held:
            return to_frame(table_in(self._held[name], file))
        if file_hash(file) != self._hashes[name]:
            raise RuntimeError(
                f"{file} has been replaced since these results were made, and was too large to "
                "hold. Load the results again, or give each run a folder of its own"
            )
        return to_frame(open_table(file))

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __repr__(self) -> str:
        if self._summary:
            lines = list(summary_lines(self._summary, self.report, is_fresh=True))
        else:
            lines = [self.folder.name, *(f"  ! {warning}" for warning in self.warnings)]
        if self._constants_set:
            lines.append(f"  set: {listed(f'{k} = {v}' for k, v in self._constants_set.items())}")
        return visible("\n".join([*lines, f"  tables: {listed(self, 40)}"]))

    def _repr_html_(self) -> str:
        from reliab.report.page import templates  # slow to import

        return (
            templates()
            .get_template("notebook.html.jinja")
            .render(
                title=self._summary["title"] if self._summary else self.folder.name,
                summary=self._summary,
                warnings=self.warnings,
                constants_set=self._constants_set,
                sizes=self._sizes,
                report=shortest(self.report),
            )
        )
