"""Bayesian networks in BIF, XMLBIF, Hugin NET and GeNIe XDSL files, through pyAgrum."""

import re
import tempfile
from pathlib import Path

import numpy as np

from spanwise.decision.operation import Chance
from spanwise.errors import Place, refusal
from spanwise.readers.files import File

# pyAgrum goes by a file's ending; these tell its format from its content.
_SIGNS = {"xdsl": r"<smile\b", "bifxml": r"<BIF\b", "net": r"\bpotential\s*\(", "bif": r"\bprobability\s*\("}
_REMEDY = "Save it as BIF, XMLBIF, NET or XDSL, with chance nodes only."


def read_bayes(file: File) -> dict[str, Chance]:
    import pyagrum

    text, place = file.text()[0].lstrip(), Place(file.name)
    ending = next((ending for ending, sign in _SIGNS.items() if re.search(sign, text)), None)
    if ending is None or "<!ENTITY" in text:
        raise refusal(place, "this is not a Bayesian network that can be read", _REMEDY)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"network.{ending}"
        path.write_text(text, "utf-8")
        try:
            net = pyagrum.loadBN(str(path))
        except Exception as error:  # pyAgrum raises many kinds
            cause = " ".join(str(error).replace(str(path), "line").split())[:200]
            raise refusal(place, f"the network cannot be read: {cause}", _REMEDY) from None
    nodes = {}
    for number in sorted(net.nodes()):
        name, *parents = net.cpt(number).names
        table = np.array(net.cpt(number).toarray())
        if (table < 0).any() or not np.allclose(table.sum(axis=-1), 1, atol=2e-3):
            raise refusal(place, f"a row of the table of '{name}' does not sum to 1", "Correct it.")
        nodes[name] = Chance(
            tuple(net.variable(number).labels()), tuple(parents[::-1]), table / table.sum(-1, keepdims=True)
        )
    return nodes
