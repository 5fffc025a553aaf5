"""Models as a user might write them."""

import numpy as np

SOLAR_SECONDS = 4.925490947641267e-6
MEGAPARSEC_SECONDS = 1.0292712505e14


def newtonian(frequencies, mass1, mass2):
    """The stationary phase of the quadrupole formula, up to the last stable orbit."""
    total, eta = (mass1 + mass2) * SOLAR_SECONDS, mass1 * mass2 / (mass1 + mass2) ** 2
    v = (np.pi * total * frequencies) ** (1 / 3)
    amplitude = np.sqrt(5 * np.pi * eta / 24) * total**2 / MEGAPARSEC_SECONDS * v**-3.5
    return amplitude * np.exp(-3j / (128 * eta * v**5)) * (v < 6**-0.5)


def newtonian_in_time(delta_t, f_lower, mass1, mass2):
    total, eta = (mass1 + mass2) * SOLAR_SECONDS, mass1 * mass2 / (mass1 + mass2) ** 2
    first, last = (5 * total / (256 * eta * v**8) for v in ((np.pi * total * f_lower) ** (1 / 3), 6**-0.5))
    time = np.arange(-first, -last, delta_t)
    v = (-256 * eta * time / (5 * total)) ** (-1 / 8)
    z = 4 * eta * total / MEGAPARSEC_SECONDS * v**2 * np.exp(-1j / (16 * eta * v**5))
    return time, z.real, z.imag


def in_frequency(name, frequencies, masses, spins, f_ref=0.0, inclination=0.0, coa_phase=0.0):
    import lal
    import lalsimulation

    vector = lal.CreateREAL8Vector(len(frequencies))
    vector.data = frequencies
    pair = lalsimulation.SimInspiralChooseFDWaveformSequence(
        coa_phase,
        *(mass * lal.MSUN_SI for mass in masses),
        *spins,
        f_ref,
        1e6 * lal.PC_SI,
        inclination,
        None,
        getattr(lalsimulation, name),
        vector,
    )
    return [each.data.data for each in pair]


def phenom_d(frequencies, mass1, mass2, spin1z, spin2z):
    return in_frequency("IMRPhenomD", frequencies, (mass1, mass2), (0, 0, spin1z, 0, 0, spin2z))[0]


def phenom_xphm(
    frequencies, mass1, mass2, spin1x, spin1y, spin1z, spin2x, spin2y, spin2z, inclination, coa_phase, f_ref
):
    spins = spin1x, spin1y, spin1z, spin2x, spin2y, spin2z
    return in_frequency("IMRPhenomXPHM", frequencies, (mass1, mass2), spins, f_ref, inclination, coa_phase)


def phenom_thm(delta_t, f_lower, f_ref, mass1, mass2, spin1z, spin2z, inclination, coa_phase):
    import lal
    import lalsimulation

    bodies = mass1 * lal.MSUN_SI, mass2 * lal.MSUN_SI, 0, 0, spin1z, 0, 0, spin2z
    view = 1e6 * lal.PC_SI, inclination, coa_phase, 0, 0, 0
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        *bodies, *view, delta_t, f_lower, f_ref, None, lalsimulation.IMRPhenomTHM
    )
    return delta_t * np.arange(plus.data.length), plus.data.data, cross.data.data


# Generators as a package gives them to gwsignal.
class Inspiral:
    metadata = {"implemented_domain": "time"}

    def generate_td_waveform(self, mass1, mass2, deltaT, f22_start, distance, **others):
        if mass1 > 10 * mass2:
            raise ValueError("The mass ratio is too high")
        masses = mass1.to_value("solMass"), mass2.to_value("solMass")
        _, plus, cross = newtonian_in_time(deltaT.to_value("s"), f22_start.to_value("Hz"), *masses)
        return plus / distance.to_value("Mpc"), cross / distance.to_value("Mpc")


class Spectrum:
    metadata = {"implemented_domain": "freq"}

    def generate_fd_waveform(self, mass1, mass2, deltaF, f22_start, f_max, **others):
        f = np.arange(0, f_max.to_value("Hz"), deltaF.to_value("Hz"))
        plus = np.where(f >= f22_start.to_value("Hz"), phenom_d(f.clip(1), mass1.value, mass2.value, 0, 0), 0)
        return plus, -1j * plus
