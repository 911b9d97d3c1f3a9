"""The same systems in OpenSeesPy, as an oracle and a peer."""

import tempfile
from pathlib import Path

import numpy as np

from spanwise.dynamics.system import GRAVITY, GROUND


def _material(ops, tag, spring):
    k, strength, hardening = (float(np.ravel(figure)[0]) for figure in spring[3:6])
    if spring.model == "elastic":
        ops.uniaxialMaterial("Elastic", tag, k)
    elif spring.model == "bilinear":
        ops.uniaxialMaterial("Steel01", tag, strength, k, hardening)
    elif spring.model == "menegotto_pinto":
        ops.uniaxialMaterial("Steel02", tag, strength, k, hardening, spring.shape, 0.925, 0.15)
    else:
        side = [strength, strength / k, strength * (1 + 999 * hardening), 1000 * strength / k]
        ops.uniaxialMaterial("Hysteretic", tag, *side, *(-value for value in side), 1.0, 1.0, 0.0, 0.0, spring.shape)


def peaks(ops, system, record, scale, parts, deck=None):
    """Each spring's peak displacement in the first sample. A deck is made of real beam elements."""
    count = len(system.masses)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3) if deck else ops.model("basic", "-ndm", 1, "-ndf", 1)
    supports, direction = len(system.deck), 2 if deck else 1
    place = [k if k < supports else k - supports + 1 for k in range(count)]
    for k in range(count):
        mass, where = system.masses[k, 0], [deck.span * place[k], 0.0] if deck else [0.0]
        ops.node(k + 1, *where, "-mass", *([0.0, mass, 0.0] if deck else [mass]))
        ops.node(k + 101, *where)
        ops.fix(k + 101, *[1] * (3 if deck else 1))
        if deck:
            ops.fix(k + 1, 1, 0, int(k >= supports))
        ops.uniaxialMaterial("Elastic", k + 101, 0.0, system.dashpots[k, 0])
        ops.element("zeroLength", k + 101, k + 101, k + 1, "-mat", k + 101, "-dir", direction)
    for tag, spring in enumerate(system.springs, 1):
        _material(ops, tag, spring)
        foot = spring.top + 101 if spring.foot == GROUND else spring.foot + 1
        ops.element("zeroLength", tag, foot, spring.top + 1, "-mat", tag, "-dir", direction)
    if deck:
        ops.geomTransf("Linear", 1)
        for k in range(1, supports):
            ops.element("elasticBeamColumn", 200 + k, k, k + 1, 1.0, deck.rigidity, 1.0, 1)
    ops.timeSeries("Path", 1, "-dt", record.step, "-values", *record.accelerations, "-factor", GRAVITY * scale)
    ops.pattern("UniformExcitation", 1, direction, "-accel", 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "peaks"
        ops.recorder("EnvelopeElement", "-file", str(path), "-ele", *range(1, len(system.springs) + 1), "deformation")
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-9, 50)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        assert ops.analyze((len(record.accelerations) - 1) * parts, record.step / parts) == 0
        ops.wipe()
        return np.loadtxt(path, ndmin=2)[2]
