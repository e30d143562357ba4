"""A study: a part, its materials, its steps and what is required of it, all validated and in the working units."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fea.errors import InputError
from fea.model import PRELOAD, Case, Criteria, History, Joint, Loads, Part
from fea.study import duty
from fea.study.document import overridden, read_document
from fea.study.history import read_history
from fea.study.kinds import kinds, part_type
from fea.study.reader import Reader
from fea.study.results import Default
from fea.study.settings import MAX_STEPS, STUDY_FORMAT, FatigueSettings, MeshSettings, Outline, Tightening
from fea.study.variables import substituted
from fea.units import shown

DEFAULT_PRELOAD_SHARE = 0.8

Source = str | Path | Mapping[str, Any]


@dataclass(frozen=True)
class Study:
    """A validated study, from `load_study`. `name`, `title` and `resolved` are public; the rest is internal."""

    name: str
    title: str
    resolved: Mapping[str, Any]
    """The study's tables with every default filled in. They load again as the same study."""
    part: Part
    case: Case[Loads, Criteria]
    fatigue: FatigueSettings
    mesh: MeshSettings
    defaults: Mapping[str, Default]
    units: Mapping[str, str]
    warnings: tuple[str, ...]
    sources: Mapping[str, str]
    """The digest of each file that it reads, by the key that names the file."""
    tightening: Tightening | None = None
    history: History | None = None
    cycles_per_pass: float = 1.0

    @property
    def damage_sum(self) -> float:
        return self.fatigue.damage_sum if self.history else 1.0

    @property
    def passes(self) -> float:
        """Those that are required, over the damage sum that is allowed."""
        return self.fatigue.cycles / self.cycles_per_pass / self.damage_sum

    @property
    def steps(self) -> dict[str, dict[str, float]]:
        """The amounts of the model's loads in each step."""
        return {name: loads.amounts() for name, loads in self.case.steps.items()}


def load_study(source: Source, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and validate a study file, or the same tables as a dict. `overrides` works like `--set`."""
    with load_document(source, overrides) as (document, name, warnings):
        return resolve(document, name, warnings, folder_of(source))


def folder_of(source: Source) -> Path:
    """That to which a study's paths are relative."""
    return Path() if isinstance(source, Mapping) else Path(source).parent


@contextmanager
def load_document(
    source: Source, overrides: Mapping[str, object] | None
) -> Iterator[tuple[dict[str, Any], str, list[str]]]:
    """A study's tables, its name and the warnings of reading it. An InputError in the block names the file."""
    warnings: list[str] = []
    if isinstance(source, Mapping):
        yield _readable(overridden(source, overrides or {})), "study", warnings
        return
    path = Path(source)
    try:
        yield _readable(overridden(read_document(path, warnings.append), overrides or {})), path.stem, warnings
    except InputError as error:
        lines = str(error).split("\n")
        raise InputError("\n".join(line if line[:1] == " " else f"{path}: {line}" for line in lines)) from None


def _readable(document: dict[str, Any]) -> dict[str, Any]:
    version = document.get("format")
    if isinstance(version, int) and version > STUDY_FORMAT:
        raise InputError(f"format = {version}: this Runout reads studies up to format {STUDY_FORMAT}; upgrade it")
    return document


def resolve(document: Mapping[str, Any], name: str, known: Iterable[str], folder: Path) -> Study:
    """Validate a study's tables, and fill in its defaults. `known` are warnings to pass on."""
    reader, document = Reader(), substituted(document)
    reader.warnings += known
    outline = Outline.read(document)
    if not isinstance(outline.part, Mapping) or "kind" not in outline.part:
        raise InputError(f"part.kind is missing; under [part], choose from {', '.join(kinds())}")
    dimensions = dict(outline.part)
    kind = part_type(dimensions.pop("kind"))

    with reader.noting_faults():
        part = reader.table(kind, dimensions, "part")
        materials = reader.materials(part, outline.materials)
    with reader.noting_faults():
        if outline.preload is not None and not issubclass(kind, Joint):
            raise InputError(f"preload: a {outline.part['kind']} has no joint to tighten")
        tightening = _tightening(reader, kind, outline.preload or {}) if issubclass(kind, Joint) else None
    with reader.noting_faults():
        steps = _steps(reader, kind, outline)
    with reader.noting_faults():
        fatigue = reader.table(FatigueSettings, {} if outline.fatigue is None else outline.fatigue, "fatigue")
    with reader.noting_faults():
        criteria = reader.table(kind.criteria, outline.checks, "checks")
    with reader.noting_faults():
        mesh = reader.table(MeshSettings, outline.mesh, "mesh")
    reader.stop_at_faults()

    case, history, per_pass = Case(materials, steps, criteria), None, 1.0
    if key := next((key for key in ("history", "spectrum") if getattr(fatigue, key) is not None), None):
        file, digest = reader.file(getattr(fatigue, key), folder, f"fatigue.{key}")
        fatigue = fatigue.model_copy(update={key: file})
        history = read_history(fatigue, kind.loads, digest, reader.warnings.append)
        case, per_pass = duty.with_history(case, kind.loads, history), duty.cycles_per_pass(history, kind.loads)
        fatigue = duty.required(reader, fatigue, per_pass)
        repeated = _dump(fatigue, {"cycles"} if fatigue.repeats else set())
    else:
        if idle := fatigue.model_fields_set & {*duty.HISTORY_KEYS}:
            raise InputError(f"fatigue.{min(idle)}: this applies to a history or a spectrum, and there is none")
        case = replace(case, cycle=duty.cycle_of(reader, fatigue, list(steps), wanted=outline.fatigue is not None))
        repeated = {**_dump(fatigue, {*duty.HISTORY_KEYS}), "cycle": list(case.cycle)}
    if case.cycle and not fatigue.surface and not fatigue.surface_factor:
        reader.assume("fatigue.surface", "machined", "", "a turned notch")
    if case.cycle and not fatigue.roughness:
        reader.assume("fatigue.roughness", fatigue.rz, "mm", "a typical Rz of that surface; unsourced")
    resolved = {
        "format": STUDY_FORMAT,
        "title": outline.title,
        "part": {"kind": outline.part["kind"], **_dump(part)},
        "materials": {body: _dump(material) for body, material in materials.items()},
        "steps": {step: _dump(loads) for step, loads in steps.items() if step in outline.steps},
        "fatigue": repeated,
        "checks": _dump(criteria),
        "mesh": _dump(mesh),
    }
    if isinstance(part, Joint) and tightening:
        case = _tightened(reader, part, case, tightening)
        resolved["preload"] = _dump(tightening) | ({"force": case.preload} if tightening.torque is None else {})
    noted = (reader.defaults, reader.units, tuple(dict.fromkeys(reader.warnings)), reader.sources)
    return Study(name, outline.title, resolved, part, case, fatigue, mesh, *noted, tightening, history, per_pass)


def _dump(table: Any, without: set[str] | None = None) -> Any:
    return table.model_dump(mode="json", exclude_none=True, exclude=without)


def _steps(reader: Reader, kind: type[Part], outline: Outline) -> dict[str, Loads]:
    example = f"[steps.pull] with {next(iter(kind.loads.model_fields))} = ..."
    if not isinstance(outline.steps, Mapping):
        raise InputError(f"steps = {shown(outline.steps)}: expected a named table for each step, such as {example}")
    if len(outline.steps) > MAX_STEPS:
        raise InputError(f"steps: {len(outline.steps)} steps exceed the limit of {MAX_STEPS}")
    steps = {PRELOAD: kind.loads()} if issubclass(kind, Joint) else {}
    faults = len(reader.faults)
    for name, given in outline.steps.items():
        with reader.noting_faults():
            # A step's name is also a file's, and a part of the paths in the results.
            if not isinstance(name, str) or not re.fullmatch(r"\w([\w +-]{0,48}[\w+-])?", name):
                raise InputError(f"steps.{shown(name)}: name a step with up to 50 letters, digits, spaces, _, + or -")
            if name.casefold() in map(str.casefold, steps):
                taken = "is made by [preload]" if name.casefold() == PRELOAD else "differs from another in case alone"
                raise InputError(f"steps.{name}: this step {taken}; choose another name")
            if name in kind.loads.model_fields and not isinstance(given, Mapping):
                raise InputError(f"steps.{name}: a load belongs in a named step, such as {example}")
            steps[name] = reader.table(kind.loads, given, f"steps.{name}")
    loaded = any(any(loads.amounts().values()) for loads in steps.values())
    varying = isinstance(outline.fatigue, Mapping) and outline.fatigue.keys() & {"history", "spectrum"}
    if not loaded and not varying and not outline.preload and len(reader.faults) == faults:
        raise InputError(f"steps: the study has no load; add a step, such as {example}")
    return steps


def _tightening(reader: Reader, kind: type[Joint], given: Any) -> Tightening:
    if not isinstance(given, Mapping):
        return reader.table(Tightening, given, "preload")
    if "embedding" not in given:
        reader.assume("preload.embedding", kind.embedding[0], "mm", kind.embedding[1])
    return reader.table(Tightening, {"embedding": kind.embedding[0], "window": kind.window, **given}, "preload")


def _tightened(reader: Reader, part: Joint, case: Case[Loads, Criteria], given: Tightening) -> Case[Loads, Criteria]:
    case = replace(case, friction=given.friction)
    if given.torque is not None:
        return replace(case, preload=given.torque / part.torque_lever(given.friction))
    if given.force is not None:
        return replace(case, preload=given.force)
    force = DEFAULT_PRELOAD_SHARE * part.permissible_preload(case)
    source = f"{DEFAULT_PRELOAD_SHARE:.0%} of the permissible preload"
    reader.assume("preload.force", force, "N", source)
    reader.warnings.append(f"No preload is given, so the results assume {force / 1000:.1f} kN, {source}.")
    return replace(case, preload=force)
