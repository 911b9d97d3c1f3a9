"""What differs between two runs, in words."""

from collections.abc import Iterator
from typing import Any

from spanwise.errors import some
from spanwise.report.section import Json, sections
from spanwise.report.wording import count, number

_MOST_LISTED = 12
_TOLD_APART = ("plan", "tables")


def differences(first: Json, second: Json) -> list[str]:
    lines = [
        f"{key.capitalize()}: {first['run'][key]} → {second['run'][key]}"
        for key in ("version", "seed")
        if first["run"][key] != second["run"][key]
    ]
    hashes = [{own["path"]: own["sha256"] for own in run["run"]["inputs"]} for run in (first, second)]
    for path in hashes[0] | hashes[1]:
        if hashes[0].get(path) != hashes[1].get(path):
            lines.append(
                f"Input {path}: "
                f"{'added' if path not in hashes[0] else 'dropped' if path not in hashes[1] else 'changed'}"
            )
    for label, own, other in (("Warning gone", first, second), ("New warning", second, first)):
        lines += [f"{label}: {warning}" for warning in own["warnings"] if warning not in other["warnings"]]
    said = sections(first), sections(second)
    for name in first["analyses"] | second["analyses"]:
        before, after = first["analyses"].get(name), second["analyses"].get(name)
        if before is None or after is None:
            lines += ["", f"{name}: only in the {'first' if before else 'second'}"]
        elif before != after:
            answers = [f"  A: {said[0][name].answer}", f"  B: {said[1][name].answer}"] * (
                said[0][name].answer != said[1][name].answer
            )
            lines += ["", f"{name}:", *answers, *(f"  {line}" for line in _within(before, after))]
    return lines if first["analyses"] != second["analyses"] else [*lines, "Every analysis gives the same results."]


def _within(before: Json, after: Json) -> Iterator[str]:
    plans = [[f"{step['asset']} ({step['measure']})" for step in own.get("plan", ())] for own in (before, after)]
    for label, own, other in (("Dropped from", *plans), ("Added to", *plans[::-1])):
        if steps := sorted(set(own) - set(other)):
            yield f"{label} the plan: {some(steps, 8)}"
    spans = [own.get("interval") for own in (before, after)]
    if all(isinstance(own, list) and None not in own and own[0] < own[1] for own in spans) and spans[0] != spans[1]:
        overlap = max(own[0] for own in spans if own) <= min(own[1] for own in spans if own)
        yield "The intervals overlap, so the difference may be chance." if overlap else "The intervals do not overlap."
    old, new = (
        dict(_leaves({key: own for key, own in run.items() if key not in _TOLD_APART})) for run in (before, after)
    )
    changed = sorted((path for path in old | new if old.get(path) != new.get(path)), key=len)
    for path in changed[:_MOST_LISTED]:
        yield f"{'.'.join(path)}: {_change(old.get(path), new.get(path))}"
    if len(changed) > _MOST_LISTED:
        yield f"... and {count(len(changed) - _MOST_LISTED, 'other figure')}"


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _leaves(inner, (*path, str(key)))


def _change(old: Any, new: Any) -> str:
    if not all(isinstance(own, int | float) and not isinstance(own, bool) for own in (old, new)):
        return " → ".join("none" if own is None else str(own) for own in (old, new))
    digits = next((n for n in range(4, 17) if number(old, n) != number(new, n)), 17)
    return f"{number(old, digits)} → {number(new, digits)}" + (
        f" ({100 * (new - old) / abs(old):+.3g}%)" if old else ""
    )
