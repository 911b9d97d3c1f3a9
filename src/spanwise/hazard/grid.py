"""Intensities on a regular grid of longitude and latitude."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Flags, Floats


@dataclass(frozen=True)
class Grid:
    west: float
    east: float  # past 180 where the grid crosses the antimeridian
    south: float
    north: float
    layers: Mapping[str, Floats]  # by intensity measure; rows run south to north

    def _eastward(self, lon: Floats) -> Floats:
        return (lon - self.west) % 360 / (self.east - self.west)

    def covers(self, lat: Floats, lon: Floats) -> Flags:
        return (lat >= self.south) & (lat <= self.north) & (self._eastward(lon) <= 1 + 1e-12)

    def at(self, measure: str, lat: Floats, lon: Floats) -> Floats:
        """Bilinear in the intensity itself, at points that the grid covers."""
        layer = self.layers[measure]
        rows, columns = layer.shape
        y = (lat - self.south) / (self.north - self.south) * (rows - 1)
        x = self._eastward(lon) * (columns - 1)
        i, j = np.minimum(y.astype(int), rows - 2), np.minimum(x.astype(int), columns - 2)
        dy, dx = y - i, x - j
        southern = (1 - dx) * layer[i, j] + dx * layer[i, j + 1]
        northern = (1 - dx) * layer[i + 1, j] + dx * layer[i + 1, j + 1]
        return (1 - dy) * southern + dy * northern
