"""Accelerograms: PEER's AT2 files, and two columns of time and acceleration."""

import re

import numpy as np

from spanwise.dynamics.system import GRAVITY, Record
from spanwise.errors import Place, refusal
from spanwise.readers.files import File

PER_G = {"g": 1.0, "m/s2": GRAVITY, "cm/s2": 100 * GRAVITY}
MOST_POINTS, _MOST_PEAK = 1_000_000, 10.0
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")
_UNITS = {
    "cm/s2": r"\b(cm/s(ec)?(/s|\^?2|²|\*\*2)|gals?\b)",
    "m/s2": r"\bm/s(ec)?(/s|\^?2|²|\*\*2)",
    "g": r"units of g\b|[(\[]g[)\]]|\bin g\b",
}
_WHOLE = "Use the acceleration file as it was published, whole."


def read_record(file: File, units: str | None) -> Record:
    lines = [(n, line.strip()) for n, line in enumerate(file.text()[0].split("\n"), 1) if line.strip()]
    counted = next((k for k, (_, line) in enumerate(lines[:12]) if re.search(r"\bNPTS\b", line, re.IGNORECASE)), None)
    start = (
        counted + 1
        if counted is not None
        else next((k for k, (_, line) in enumerate(lines) if len(_values(line) or ()) > 0), len(lines))
    )
    heading, place = " ".join(word for _, line in lines[:start] for word in line.split()).casefold(), Place(file.name)
    if "accel" not in heading and (other := re.search(r"velocity|displacement", heading)):
        raise refusal(
            place, f"this is a record of {other[0]}, not of acceleration", "Use the AT2 file of the same name."
        )
    stated = next((name for name, pattern in _UNITS.items() if re.search(pattern, heading)), None)
    if not (stated or units) or (stated and units and stated != units):
        cause = (
            f"the file says that its units are {stated}, not {units}" if stated else "the record's units are not known"
        )
        raise refusal(place, cause, f"Write {{file: ..., units: ...}}, with one of {', '.join(PER_G)}.")
    rows = []
    for line, text in lines[start:]:
        if (values := _values(text)) is None or (counted is None and len(values) != 2):
            wanted = "numbers" if counted is not None else "a time and an acceleration"
            raise refusal(Place(file.name, line), f"'{text[:30]}' stands where {wanted} should", _WHOLE)
        rows += values
    step, values_read = _counted(file, lines[counted], rows) if counted is not None else _timed(place, rows)
    record = Record(step, np.array(values_read) / PER_G[stated or str(units)])
    if not 0 < record.peak < _MOST_PEAK or not 1e-5 <= step <= 0.1 or len(values_read) > MOST_POINTS:
        cause = (
            f"{len(values_read):,} points {step:g} s apart, with a peak of {record.peak:.3g} g, are not a usable record"
        )
        raise refusal(place, cause, "Check its units and its times.")
    return record


def _values(line: str) -> list[float] | None:
    """Negative values may touch the one before."""
    if re.fullmatch(r"[^.]*\d,\d[^.]*", line) and re.search(r"[;\t]|\d +[-\d]", line):
        line = line.replace(",", ".")
    if _NUMBER.sub("", line).strip(' \t,;"'):
        return None
    return [float(word.lower().replace("d", "e")) for word in _NUMBER.findall(line)]


def _counted(file: File, header: tuple[int, str], values: list[float]) -> tuple[float, list[float]]:
    numbers = [float(word) for word in re.findall(r"\d*\.?\d+(?:[eE][-+]?\d+)?", header[1])]
    if len(numbers) < 2 or numbers[0] < 2:
        raise refusal(Place(file.name, header[0]), "this line should give NPTS and DT", _WHOLE)
    count = int(min(numbers[0], 1e9))
    if len(values) < count or any(values[count:]):
        cause = (
            f"the record {'is cut short' if len(values) < count else 'is too long'}: it has {len(values):,} values, "
            f"and says {count:,}"
        )
        raise refusal(Place(file.name, header[0]), cause, _WHOLE)
    return numbers[1], values[:count]


def _timed(place: Place, values: list[float]) -> tuple[float, list[float]]:
    times = np.array(values[::2])
    if len(times) < 3 or not np.isfinite(values).all():
        raise refusal(
            place, "this is not a record", "Give a PEER AT2 file, or two columns: time in seconds, and acceleration."
        )
    step = float(times[-1] - times[0]) / (len(times) - 1)
    if np.abs(np.diff(times) - step).max() > 0.02 * step:
        worst = times[np.abs(np.diff(times) - step).argmax()]
        raise refusal(
            place, f"the times are not evenly spaced, as after {worst:g} s", "Resample the record, or restore its rows."
        )
    return step, values[1::2]
