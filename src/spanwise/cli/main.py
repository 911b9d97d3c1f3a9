"""The commands. Each imports what it needs when it runs, so that help is instant."""

import gc
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from spanwise._version import __version__
from spanwise.errors import InputError, Place, refusal

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.", show_default=False)]
_KEPT = "Earlier results are unchanged, and the same command goes on from the last checkpoint."
Open = Annotated[bool, typer.Option("--open", help="Open the report in a browser.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"spanwise {__version__}")
        raise typer.Exit


@app.callback()
def _spanwise(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Is it safe enough, is a measure worth its cost, and where should the budget go?

    Start with `spanwise new`.
    """


@app.command()
def run(
    study: StudyPath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default STUDY-results beside the study.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON, and nothing else.")] = False,
    only: Annotated[str | None, typer.Option(metavar="NAME", help="Run one analysis, and those it needs.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Override the study's seed.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1024, help="Threads for sampling; by default one a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    show: Open = False,
) -> None:
    """Run a study, and write its results and report."""
    from spanwise.analyses.schedule import load
    from spanwise.api import execute
    from spanwise.cli import terminal
    from spanwise.cli.progress import watching
    from spanwise.output.folder import REPORT, Folder

    schedule = load(study)
    folder = Folder.prepared(out or study.with_name(f"{study.stem}-results"), schedule.study.files.paths)
    with watching() as progress:
        results = execute(schedule, only, seed, workers, scheduler, progress, folder)
    terminal.print_warnings(results.warnings)
    if as_json:
        print(results.to_json())
    else:
        terminal.print_summary(results)
        print(f"Report: {folder.path / REPORT}")
    if show:
        _open(folder.path / REPORT)


def _open(page: Path) -> None:
    import webbrowser

    if not webbrowser.open(page.resolve().as_uri()):
        print(f"No browser could be started; open {page} yourself.", file=sys.stderr)


@contextmanager
def _sound(*paths: Path) -> Iterator[None]:
    """Results that were edited by hand may lack anything."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ImportError) as error:
        place = Place(" or ".join(map(str, paths)))
        raise refusal(place, f"these results are damaged ({error!r})", "Run the study again.") from None


@app.command()
def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results.json, or its folder.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default report.html beside the results.")] = None,
    show: Open = False,
) -> None:
    """Draw the report again from results, without computing."""
    from spanwise.output.folder import REPORT, write_page
    from spanwise.results import Results

    page = out or (results if results.is_dir() else results.parent) / REPORT
    with _sound(results):
        write_page(Results.load(results), page)
    print(f"Report: {page}")
    if show:
        _open(page)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A results.json, or its folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
) -> None:
    """Show what differs between two runs."""
    from spanwise.cli.terminal import print_lines
    from spanwise.report.comparison import differences
    from spanwise.results import Results

    with _sound(first, second):
        print_lines(differences(Results.load(first), Results.load(second)))


@app.command()
def check(study: StudyPath) -> None:
    """Read a study without computing, and list every problem."""
    from spanwise.analyses.schedule import load
    from spanwise.cli import terminal
    from spanwise.cli.understood import understood

    schedule = load(study)
    terminal.print_warnings(schedule.study.scope.findings.warnings)
    terminal.print_lines([*understood(schedule), "No problems found."])


@app.command()
def new(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[EXAMPLE] [DIR] | --from FILE...", show_default=False)
    ] = None,
    from_files: Annotated[bool, typer.Option("--from", help="Write a study for these files of your own.")] = False,
    out: Annotated[Path, typer.Option(metavar="STUDY", help="With --from, the study to write.")] = Path("study.yaml"),
) -> None:
    """List the examples, copy one, or start from your own files."""
    from spanwise.cli import examples

    if from_files:
        from spanwise.cli.scaffold import scaffold
        from spanwise.cli.terminal import print_lines

        print_lines(scaffold([Path(name) for name in names or ()], out))
        print(f"Wrote {out}. Replace what is marked ASSUMED, then: spanwise check {out}")
        return
    if len(names or ()) > 2:
        raise typer.BadParameter("give an example and a folder, or --from with files")
    example, folder = (*(names or ()), None, None)[:2]
    if example is None:
        described = examples.described()
        width = max(map(len, described))
        print("\n".join(f"{name:<{width}}  {text}" for name, text in described.items()))
        print("\nCopy one with: spanwise new EXAMPLE [DIR]\nOr start from your files: spanwise new --from FILE...")
    else:
        copy = examples.copy(example, Path(folder or example))
        print(f"Copied. Run it with: spanwise run {copy}")


@app.command()
def schema() -> None:
    """Print the study's JSON Schema, for editors."""
    from spanwise.analyses.kinds import json_schema

    print(json.dumps(json_schema(), indent=2))


def main() -> None:
    gc.set_threshold(200_000)  # otherwise a quarter of a short run goes on scanning imported modules
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        app(prog_name="spanwise")
    except InputError as error:
        from spanwise.cli.terminal import print_problems

        print_problems(error.problems)
        sys.exit(2)
    except (OSError, MemoryError) as error:
        print(f"Spanwise could not finish: {str(error) or 'out of memory'}. {_KEPT}", file=sys.stderr)
        sys.exit(1)
    except SystemExit as leaving:
        if leaving.code == 130:  # Typer's code for Ctrl-C
            print(f"Interrupted. {_KEPT}", file=sys.stderr)
            sys.exit(1)
        raise
    finally:
        gc.freeze()  # nor need they be scanned on the way out
