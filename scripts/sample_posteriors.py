"""Set the verdict's rule beside sampled posteriors, for the table in docs/verdict-method.md.

Needs the `lal` extra. Run it as `nice python scripts/sample_posteriors.py [CASE ...]`, with cases from 0.
All five take three minutes. The sampling calls LALSimulation directly, and shares no code with the free fit.

There is no noise. The priors are flat in the chirp mass, η, both spins and Λ̃, within the limits of the fit.
The likelihood is maximized over time, phase and distance, which leaves exp(ρ² match² / 2).
"""

import math
import sys
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import lal
import lalsimulation
import numpy as np
from chirplab.engine.matching.profile.fit import free_fit
from chirplab.engine.numerics.panels import Array
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import OverlapRequest

F_LOW = 20.0
F_HIGH = 2048.0
NODES = (
    240  # Even in ln f. Near the signal the integrand is smooth; `grid_error` checks that these are enough.
)
FINER = 8  # The check has this many times more.
SPAN = 16.0  # Seconds in the FFT of a time-domain signal.
RATE = 16384.0
F_START = 12.0  # A time-domain signal starts here, and fades in below the band.
FADE_SECONDS = 1.0
WALKERS = 24
STEPS = 2800
BURN_IN_STAGES = 3
STAGE_STEPS = 250
SHEARED = [0, 2]  # The places of the chirp mass and of the heavier body's spin.
BLOCKS = 8  # A chain is cut into blocks, and the scatter of their medians gives the error of its own.
NAMES = ("chirp_mass", "eta", "chi_eff", "tide")


class Case(NamedTuple):
    """A binary with its heavier body first. With no `snr`, it is set where the rule gives exactly 1σ."""

    masses: tuple[float, float]
    spins: tuple[float, float]
    signal: str
    template: str
    snr: float | None
    tides: tuple[float, float] = (0.0, 0.0)

    @property
    def truth(self) -> Array:
        """The chirp mass, η, both spins, and Λ̃ if there are tides."""
        total = sum(self.masses)
        eta = math.prod(self.masses) / total**2
        tide = [combined_tide(self.masses, self.tides)] if any(self.tides) else []
        return np.array([total * eta**0.6, eta, *self.spins, *tide])


CASES = (
    Case((1.6, 1.25), (0.0, 0.0), "IMRPhenomXAS_NRTidalv3", "IMRPhenomD_NRTidalv2", 200, (170.0, 700.0)),
    Case((3.0, 1.8), (0.2, 0.0), "IMRPhenomXAS", "TaylorF2", 30),
    Case((45.0, 25.0), (0.5, -0.2), "SEOBNRv4_opt", "IMRPhenomXAS", 70),
    Case((28.0, 14.0), (0.3, 0.1), "IMRPhenomXAS", "IMRPhenomD", None),
    Case((60.0, 12.0), (-0.4, 0.0), "IMRPhenomXAS", "IMRPhenomD", 40),
)


def combined_tide(masses: tuple[float, float], tides: tuple[float, float]) -> float:
    (a, b), (first, second) = masses, tides
    return 16 / 13 * ((a + 12 * b) * a**4 * first + (b + 12 * a) * b**4 * second) / (a + b) ** 5


def masses_of(place: Array) -> tuple[float, float]:
    total, difference = place[0] * place[1] ** -0.6, math.sqrt(max(1 - 4 * place[1], 0.0))
    return total * (1 + difference) / 2, total * (1 - difference) / 2


def is_time_domain(name: str) -> bool:
    return not lalsimulation.SimInspiralImplementedFDApproximants(getattr(lalsimulation, name))


def bodies(case: Case, place: Array) -> tuple[tuple[float, ...], Any]:
    """Give LALSimulation's masses and spins, and its options. The two Λ keep their true ratio."""
    masses, options = masses_of(place), lal.CreateDict()
    if any(case.tides):
        scale = place[4] / combined_tide(masses, case.tides)
        lalsimulation.SimInspiralWaveformParamsInsertTidalLambda1(options, scale * case.tides[0])
        lalsimulation.SimInspiralWaveformParamsInsertTidalLambda2(options, scale * case.tides[1])
    return (masses[0] * lal.MSUN_SI, masses[1] * lal.MSUN_SI, 0, 0, place[2], 0, 0, place[3]), options


class Likelihood:
    """The log likelihood of one template for one signal, by the midpoint rule on a coarse grid."""

    def __init__(self, case: Case, signal: str, template: str, snr: float, nodes: int = NODES) -> None:
        self.case, self.template, self.snr = case, template, snr
        top = min(F_HIGH, 0.2 / (sum(case.masses) * lal.MTSUN_SI))  # The ringdown has died away by then.
        edges = np.geomspace(F_LOW, top, nodes + 1)
        self.lower, self.widths, self.f = edges[:-1], np.diff(edges), (edges[1:] + edges[:-1]) / 2
        self.sequence = lal.CreateREAL8Vector(nodes)
        self.sequence.data = self.f
        curve = lal.CreateREAL8FrequencySeries(
            "psd", 0, 0.0, 1 / SPAN, lal.DimensionlessUnit, int(F_HIGH * SPAN)
        )
        lalsimulation.SimNoisePSDaLIGODesignSensitivityT1800044(curve, F_START)
        psd, bins = curve.data.data[int(F_START * SPAN) + 1 : -1], np.arange(curve.data.length) / SPAN
        gathered = np.interp(
            edges, bins[int(F_START * SPAN) + 1 : -1] + 0.5 / SPAN, np.cumsum(psd.min() / psd)
        )
        self.weights = np.diff(gathered)
        wave = self.transformed(signal) if is_time_domain(signal) else self.spectrum(signal, case.truth)
        self.signal = wave / math.sqrt(self.weights @ np.abs(wave) ** 2)
        self.power = self.weights * np.abs(self.signal) ** 2
        self.omega = 2 * math.pi * (self.f - self.power @ self.f)

    def spectrum(self, name: str, place: Array) -> Array:
        arguments, options = bodies(self.case, place)
        plus, _ = lalsimulation.SimInspiralChooseFDWaveformSequence(
            0, *arguments, F_LOW, lal.PC_SI, 0, options, getattr(lalsimulation, name), self.sequence
        )
        return np.array(plus.data.data)

    def transformed(self, name: str) -> Array:
        """Transform a time-domain model, with its peak at t = 0."""
        arguments, options = bodies(self.case, self.case.truth)
        plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
            *arguments,
            lal.PC_SI,
            0,
            0,
            0,
            0,
            0,
            1 / RATE,
            F_START,
            F_LOW,
            options,
            getattr(lalsimulation, name),
        )
        strain = plus.data.data
        times = (np.arange(len(strain)) - np.hypot(strain, cross.data.data).argmax()) / RATE
        faded = strain * np.sin(math.pi / 2 * np.minimum((times - times[0]) / FADE_SECONDS, 1)) ** 2
        return np.array([faded @ np.exp(-2j * math.pi * f * times) for f in self.f])

    def __call__(self, place: Array) -> float:
        wave, weights = self.spectrum(self.template, place), self.weights
        if self.template == "TaylorF2":  # It stops at the last stable orbit, part of the way through a cell.
            f_end = 6**-1.5 / (math.pi * sum(masses_of(place)) * lal.MTSUN_SI)
            weights = weights * ((f_end - self.lower) / self.widths).clip(0, 1)
        terms = weights * self.signal * wave.conj()
        # The lag starts as the mean slope of the phase, and Newton's method then finds the peak.
        turns = terms[1:] * terms[:-1].conj()
        trust = np.sqrt(np.abs(turns))
        lag = -(trust @ (np.angle(turns) / np.diff(self.omega))) / trust.sum()
        for _ in range(4):
            turned = terms * np.exp(1j * lag * self.omega)
            total = turned.sum()
            slope = -((turned @ self.omega) * total.conjugate()).imag / abs(total)
            lag += slope / (np.abs(terms) @ self.omega**2)
        return float(self.snr**2 * abs(total) ** 2 / (weights @ np.abs(wave) ** 2) / 2)


class Shear:
    """Straightens the posterior's curved ridge, which keeps volumes and so leaves the prior flat.

    The chirp mass and the heavier body's spin are measured from cubics in the other parameters.
    """

    def __init__(self, places: Array | None = None) -> None:
        self.coefficients = None
        if places is not None:
            self.coefficients = np.linalg.lstsq(self.powers(places), places[:, SHEARED], rcond=None)[0]

    @staticmethod
    def powers(places: Array) -> Array:
        difference = np.sqrt(np.abs(1 - 4 * places[:, 1]))
        rest = np.column_stack((np.ones(len(places)), difference, places[:, 3], places[:, 4:] / 1000))
        return np.prod(rest[:, list(combinations_with_replacement(range(rest.shape[1]), 3))], axis=2)

    def __call__(self, places: Array, sign: int) -> Array:
        moved = places.copy()
        if self.coefficients is not None:
            moved[:, SHEARED] += sign * self.powers(places) @ self.coefficients
        return moved


def evolve(
    likelihood: Likelihood, walkers: Array, shear: Shear, steps: int, random: np.random.Generator
) -> Array:
    """Move each half of an ensemble by differences within the other (ter Braak 2006), and return its path."""
    truth, spin = likelihood.case.truth, 0.05 if any(likelihood.case.tides) else 0.99
    low = np.array([truth[0] / 2, truth[1] / 20, -spin, -spin, 0.0])[: len(truth)]
    high = np.array([truth[0] * 2, 0.25, spin, spin, 5000.0])[: len(truth)]
    walkers, heights = walkers.copy(), [likelihood(each) for each in walkers]
    chain, halves = np.empty((steps, *walkers.shape)), np.split(np.arange(WALKERS), 2)
    for step in range(steps):
        for moving, resting in (halves, halves[::-1]):
            straight = shear(walkers, -1)
            differences = straight[random.permutation(resting)]
            differences -= np.roll(differences, 1, axis=0)
            # Short moves follow what is left of the curvature, and long ones cross the posterior.
            scales = np.exp(random.uniform(math.log(0.2), math.log(1.2), (len(moving), 1)))
            for k, tried in zip(moving, shear(straight[moving] + scales * differences, 1), strict=True):
                if (low < tried).all() and (tried < high).all():
                    height = likelihood(tried)
                    if height - heights[k] > -random.exponential():
                        walkers[k], heights[k] = tried, height
        chain[step] = walkers
    return chain


def sample(likelihood: Likelihood, random: np.random.Generator) -> Array:
    """Sample the posterior, as an array (steps, walkers, place). The shear is learnt in the burn-in alone."""
    truth = likelihood.case.truth
    scatter = np.array([1e-6 * truth[0], 1e-4, 1e-3, 1e-3, 5.0])[: len(truth)]
    walkers, shear = truth + scatter * random.normal(size=(WALKERS, len(truth))), Shear()
    for _ in range(BURN_IN_STAGES):
        chain = evolve(likelihood, walkers, shear, STAGE_STEPS, random)
        walkers, shear = chain[-1], Shear(np.concatenate(chain[STAGE_STEPS // 2 :]))
    return evolve(likelihood, walkers, shear, STEPS, random)


def judged(chain: Array) -> Array:
    """Turn places into the parameters that are judged."""
    difference = np.sqrt(1 - 4 * chain[..., 1])
    chi_eff = ((1 + difference) * chain[..., 2] + (1 - difference) * chain[..., 3]) / 2
    return np.concatenate((chain[..., :2], chi_eff[..., None], chain[..., 4:]), axis=-1)


def median_and_error(values: Array) -> tuple[Array, Array]:
    blocks = [np.median(each, axis=(0, 1)) for each in np.array_split(values, BLOCKS)]
    return np.median(values, axis=(0, 1)), np.std(blocks, axis=0, ddof=1) / math.sqrt(BLOCKS)


def gelman_rubin(values: Array) -> float:
    """Give the worst R̂ over the parameters, with each half of each walker's path as a chain."""
    halves = np.concatenate(np.split(values, 2), axis=1)
    return float(np.sqrt(1 + halves.mean(axis=0).var(axis=0, ddof=1) / halves.var(axis=0).mean(axis=0)).max())


def grid_error(coarse: Likelihood, signal: str, chain: Array) -> float:
    """Give the scatter of ln L against that on a finer grid, over the last place of each walker."""
    fine = Likelihood(coarse.case, signal, coarse.template, coarse.snr, FINER * NODES)
    return float(np.std([coarse(place) - fine(place) for place in chain[-1]]))


def unit_sigmas(case: Case) -> dict[str, float]:
    """Apply chirplab's rule."""
    request = OverlapRequest(
        masses=case.masses,
        spins=case.spins,
        tides=case.tides,
        signal=f"lal:{case.signal}",
        template=f"lal:{case.template}",
        noise="aligo-design",
        f_low=F_LOW,
        f_high=F_HIGH,
    ).canonical()
    start = request.template_source_of(request.masses)
    return free_fit(matcher_for(request), start, fit_tide=any(case.tides)).unit_sigmas


def report(number: int) -> None:
    case, random = CASES[number], np.random.default_rng(number)
    rule = unit_sigmas(case)
    snr = case.snr or 1 / max(rule.values())
    # A time-domain model is too slow to sample, so the template on its own signal is then the right analysis.
    right = case.template if is_time_domain(case.signal) else case.signal
    values, errors = [], []
    for signal, template in ((case.signal, case.template), (right, right)):
        chain = sample(likelihood := Likelihood(case, signal, template, snr), random)
        values.append(judged(chain))
        errors.append(grid_error(likelihood, signal, chain))
    (found, found_error), (expected, expected_error) = map(median_and_error, values)
    widths, own_widths = values[1].std(axis=(0, 1)), values[0].std(axis=(0, 1))
    print(f"{number}: {case._replace(snr=round(snr, 1))}")
    print(f"   R-hat {max(map(gelman_rubin, values)):.3f}, error of ln L from the grid {max(errors):.3f}")
    for k, name in enumerate(NAMES[: len(widths)]):
        shift, error = abs(found[k] - expected[k]), math.hypot(found_error[k], expected_error[k])
        print(
            f"   {name:10} rule {snr * rule[name]:.2f}"
            f"   posterior {shift / widths[k]:.2f} ± {error / widths[k]:.2f}"
            f"   in the template's own σ {shift / own_widths[k]:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    for each in map(int, sys.argv[1:]) if sys.argv[1:] else range(len(CASES)):
        report(each)
