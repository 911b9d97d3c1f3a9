"""The example studies that ship in the package."""

from pathlib import Path

from spanwise.errors import Place, refusal, some, suggestion

HOME = Path(__file__).parent.parent / "examples"
STUDY = "study.yaml"


def described() -> dict[str, str]:
    """Each example, with the comment that opens its study."""
    studies = sorted(HOME.glob(f"*/{STUDY}"))
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in studies}


def copy(name: str, folder: Path) -> Path:
    """Overwrites nothing. Returns the path of the new study."""
    if name not in described():
        raise refusal(Place(), f"there is no example '{name}'", suggestion(name, described()))
    files = [path for path in sorted((HOME / name).iterdir()) if path.is_file()]
    if present := [path.name for path in files if (folder / path.name).exists()]:
        raise refusal(Place(str(folder)), f"this would overwrite {some(present)}", "Name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in files:
            (folder / path.name).write_bytes(path.read_bytes())  # not its permissions, which may be read-only
    except OSError as error:
        raise refusal(Place(str(folder)), f"cannot write here: {error.strerror}", "Name another folder.") from None
    return folder / STUDY
