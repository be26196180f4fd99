"""The revision of the site that a node holds, and what becomes of it when the node starts again.

It is stored as a scenario that any command can read, under one line of comment that holds the rest
as JSON. The file is replaced as a whole, so a kill leaves the old revision or the new one.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from fieldcharge.files.edited_scenario import as_edit_of
from fieldcharge.files.journal.writer import LineWriter
from fieldcharge.files.reading.document import parse_document
from fieldcharge.files.scenario import ScenarioFile, read_scenario
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.mission.edits import edits_between
from fieldcharge.mission.notices import listed
from fieldcharge.mission.site import Revision, Site, share_a_sensor
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

FORMAT = 1
_COMMIT_S = 3.0
"""For an SD card to take a site of some megabytes. An order may have to wait this long."""


def parse_site(text: str, origin: str) -> Scenario:
    """Read a scenario that has come in a message, and so may name no file of this computer."""
    document = parse_document(text, origin)
    entries = document.entries()
    areas = [
        item for key in entries.keys() & {"zones", "obstacles"} for item in entries[key].items()
    ]
    is_whole = all(entries[key].is_list for key in entries.keys() & {"sensors", "boundary"})
    if not (is_whole and all(item.entries().keys().isdisjoint({"file", "map"}) for item in areas)):
        raise InputError(f"{origin} names other files; send it as `fieldcharge apply` does")
    return read_scenario(document).scenario


@dataclass(frozen=True, kw_only=True)
class _Header:
    format: int
    revision: int
    lineage: list[str]
    file: str
    file_digest: str
    """The node's own scenario file, and a digest of its bytes and those of the files it names."""
    was_handed: bool
    """Whether the revision came by `apply` or from the planner, and not from that file."""


class SiteStore:
    def __init__(
        self, path: Path, source: ScenarioFile, warn: Callable[[str], None], *, durable: bool
    ) -> None:
        """Settle which revision to start with. Nothing is written until `store` is called."""
        self.path, self._warn = path, warn
        self._file, self._digest = str(source.inputs[0].resolve()), _digest_of(source)
        self._writer = LineWriter(path, durable=durable, appends=False)
        self.site, self.was_handed = Site(source.scenario), False
        self.previous: Scenario | None = None
        """What the node held when it last ran."""
        self.is_another_site = False
        """Whether the file is no edit of that: it has another name, and none of its sensors."""
        self.remark = ""
        """What the operator should know of how the file and the stored revision differ."""
        if stored := self._read():
            self._settle(*stored, source)

    @property
    def trouble(self) -> str:
        return self._writer.trouble("the site's latest revision")

    def store(self, site: Site, *, was_handed: bool) -> None:
        """A disk that is full or slow holds nothing up. It is tried again until it works."""
        self.site, self.was_handed = site, was_handed
        self._writer.write(self._text_of(site, was_handed=was_handed))

    def commit(self, site: Site) -> None:
        """Store an applied revision, or else raise an `InputError` and keep the present one."""
        self._writer.write(self._text_of(site, was_handed=True), _COMMIT_S)
        if failure := self._writer.failure:
            self.store(self.site, was_handed=self.was_handed)
            raise InputError(f"it can't write {self.path}: {failure}; nothing was changed")
        self.site, self.was_handed = site, True
        self.archive()

    def archive(self) -> None:
        """Keep a numbered copy of the present revision, so that an edit can be undone."""
        path = self.archive_of(self.site.revision.number)
        if not self.trouble:
            text = self._text_of(self.site, was_handed=self.was_handed)
            with suppress(OSError):
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(text)

    def _text_of(self, site: Site, *, was_handed: bool) -> bytes:
        header = _Header(
            format=FORMAT,
            revision=site.revision.number,
            lineage=list(site.revision.lineage),
            file=self._file,
            file_digest=self._digest,
            was_handed=was_handed,
        )
        return f"# {json.dumps(asdict(header))}\n{scenario_json(site.scenario)}".encode()

    def archive_of(self, number: int) -> Path:
        return self.path.parent / "revisions" / f"{number}.yaml"

    def _settle(self, header: _Header, held: Scenario, source: ScenarioFile) -> None:
        self.previous, number = held, header.revision
        self.site = stored = Site(held, Revision(number, tuple(header.lineage)))
        if header.was_handed and header.file_digest == self._digest:
            self.was_handed = True
            if scenario_json(held) != scenario_json(source.scenario):
                self.remark = (
                    f"going on with revision {number} of the site, which was applied after "
                    f"{self._file} was last edited; `fieldcharge apply` that file to go back to it"
                )
            return
        edited = source.scenario
        if not share_a_sensor(held, edited):
            # Its metres may only have another origin.
            with suppress(InputError):
                edited = as_edit_of(held, source)
            self.is_another_site = header.file != self._file and not share_a_sensor(held, edited)
        if self.is_another_site:
            self.site = Site(source.scenario, Revision(number + 1))
        elif edits := edits_between(held, edited := as_edit_of(held, source)):
            self.site = stored.succeeded_by(edited)
            self.remark = (
                f"{self._file} replaces revision {number} of the site, which is kept as "
                f"{self.archive_of(number)}: {listed(edits, 20, '; ')}"
            )

    def _read(self) -> tuple[_Header, Scenario] | None:
        try:
            comment, _, text = self.path.read_text(encoding="utf-8").partition("\n")
            entries = json.loads(comment.removeprefix("#"))
            if entries["format"] <= FORMAT:
                return _Header(**entries), parse_site(text, str(self.path))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}; make it readable") from None
        except (ValueError, TypeError, LookupError):
            self._warn(f"{self.path} is damaged, so any revision that was applied is not in force")
            with suppress(OSError):
                self.path.replace(self.path.with_suffix(".damaged"))
            return None
        raise InputError(f"{self.path} is of a later release; upgrade fieldcharge, or move it away")


def _digest_of(source: ScenarioFile) -> str:
    digest = hashlib.sha256()
    for path in filter(Path.is_file, source.inputs):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]
