"""One study: run it, or export it."""

from collections.abc import Callable, Mapping
from pathlib import Path

from fea.errors import InputError
from fea.export.calculix import SIGNATURE
from fea.study.analysis import analyse, solve
from fea.study.export import check_exportable, deck_of
from fea.study.results import Results
from fea.study.storage import RESULTS, claim, replacing, save, write_whole
from fea.study.study import Source, Study, load_study
from fea.study.sweeps.plan import load_plan

REPORT_FILE = "report.html"


def run(
    study: Study | Source,
    *,
    out: str | Path | None = None,
    overrides: Mapping[str, object] | None = None,
    case: int | None = None,
    report: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Results:
    """Analyse a study, as `fea run` does. Files are written only if `out` names a folder.

    An overloaded part is a result, with the verdict "fail". Bad input raises InputError, and an analysis that
    cannot be trusted raises AnalysisError. `progress` is called with a line of text as each stage begins.
    `case` runs that case of the study's sweep instead of the study as it stands.
    """
    study, progress = _loaded(study, overrides, case), progress or _silent
    if out is None:
        return analyse(study, progress)[0]

    from fea.study.fields import SERIES_FILE, field_file, write_fields

    fields = {step: field_file(step) for step in study.case.steps}
    files = [RESULTS.file, *fields.values(), SERIES_FILE]
    claim(RESULTS, Path(out), [*files, *[REPORT_FILE] * report])
    results, response, methods = analyse(study, progress)
    results = results.model_copy(update={"fields": fields, "files": files})
    progress("Writing results")
    with replacing(RESULTS, Path(out)) as folder:
        save(RESULTS, results, folder)
        write_fields(response, results, methods, folder)
        if report:
            from fea.report.page import page
            from fea.study.drawing import drawing

            progress("Drawing the report")
            html, lacking = page(results, folder, drawing(study.part.sketch(), response))
            (folder / REPORT_FILE).write_text(html, encoding="utf-8")
            results = results.model_copy(
                update={"files": [*files, REPORT_FILE], "warnings": results.warnings + lacking}
            )
            save(RESULTS, results, folder)
    return results.stored_in(Path(out))


def export_deck(
    study: Study | Source,
    to: str | Path,
    *,
    overrides: Mapping[str, object] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write the study's model, on its converged mesh, as a CalculiX deck. Replaces only a deck that Runout wrote."""
    study, target = _loaded(study, overrides), Path(to)
    if target.suffix.lower() != ".inp":
        raise InputError(f"{target}: CalculiX needs a name that ends in .inp")
    try:
        with target.open("rb") as existing:
            if not existing.readline(200).startswith(SIGNATURE.encode()):
                raise InputError(f"{target}: exists, and was not written by Runout; choose another name")
    except FileNotFoundError:
        pass
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    check_exportable(study.part.model(study.case))
    write_whole(target, deck_of(study.title or study.name, solve(study, progress or _silent).response))
    return target


def _loaded(study: Study | Source, overrides: Mapping[str, object] | None, case: int | None = None) -> Study:
    if not isinstance(study, Study):
        return load_study(study, overrides) if case is None else load_plan(study, overrides).described(case)
    if overrides or case is not None:
        raise InputError("a loaded Study cannot be changed, as its defaults are settled; pass its file instead")
    return study


def _silent(_: str) -> None:
    pass
