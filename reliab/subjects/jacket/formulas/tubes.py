"""A circular steel tube as a beam-column, in N, mm and MPa."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, require


@dataclass(frozen=True, eq=False)
class Tube:
    """``KL`` and ``Cm`` have the two bending axes first, and then the members."""

    D: Array
    t: Array
    Fy: Array
    E: Array
    KL: Array
    Cm: Array

    def __post_init__(self) -> None:
        require(self.D > 0, "the diameter must be above zero", self.D)
        require(self.t > 0, "the thickness must be above zero", self.t)
        require(self.D / self.t > 2, "D/t must be above 2; check the units", self.D / self.t)
        steel = "check the units: for steel, in MPa,"
        require(
            (self.Fy >= 150) & (self.Fy <= 1200),
            f"{steel} the yield strength lies between 150 and 1,200",
            self.Fy,
        )
        require(
            (self.E >= 150e3) & (self.E <= 250e3),
            f"{steel} the elastic modulus lies between 150,000 and 250,000",
            self.E,
        )
        for KL, Cm in zip(self.KL, self.Cm, strict=True):
            require(KL > 0, "the effective length must be above zero", KL)
            require((Cm > 0) & (Cm <= 1), "Cm must be above 0 and at most 1", Cm)

    @property
    def area(self) -> Array:
        return np.pi * (self.D - self.t) * self.t

    @property
    def inertia(self) -> Array:
        return np.pi / 64 * (self.D**4 - (self.D - 2 * self.t) ** 4)

    @property
    def W(self) -> Array:
        """The elastic section modulus."""
        return self.inertia / (self.D / 2)

    @property
    def Z(self) -> Array:
        """The plastic section modulus."""
        return (self.D**3 - (self.D - 2 * self.t) ** 3) / 6

    @property
    def slenderness(self) -> Array:
        """KL/r about each axis."""
        return self.KL / np.sqrt(self.inertia / self.area)

    @property
    def Fe(self) -> Array:
        """The Euler stress about each axis, pi^2 E / (KL/r)^2."""
        return np.pi**2 * self.E / self.slenderness**2

    @property
    def Fxe(self) -> Array:
        """The elastic local buckling stress, 2 C E t / D with C = 0.3."""
        return 0.6 * self.E * self.t / self.D

    @property
    def wall_slenderness(self) -> Array:
        """Fy D / (E t)."""
        return self.Fy * self.D / (self.E * self.t)
