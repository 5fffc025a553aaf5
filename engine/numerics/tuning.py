"""The tuning constants of the fast method, each with its reason. NumPy and the kernel both read them here.

docs/method.md has the steps that they belong to. Phases are in radians.
"""

import numpy as np

# The phasing

PHASE_ERROR = 1e-7  # The error allowed on one panel. A mismatch goes as its square.
PHASE_ROUNDING = 1e-12  # A panel's phase is not known to a smaller share than this in double precision.
SLOPE_ROUNDING = 1e-9  # At a last stable orbit dt/du is 0, and may round to this share of its size below.

# The Fourier transform: stationary phase for the chirp, and a numerical integral near its abrupt end

# The integrand is tapered to 0 over this much phase from the end, or from the stationary point.
REACH = 32.0
# The taper is the integral of a Kaiser window. With this shape it leaks 1e-6, and its main lobe fits REACH.
KAISER_SHAPE = 14.0
MAX_CORRECTION = 0.01  # Stationary phase is not trusted where its first correction is larger.
REACH_BEYOND_DOUBT = 1.5  # The numerical integral covers this multiple of the phase that is not trusted.
MAX_REACH = 1500.0  # It covers no more phase than this, beyond which its cost would take over.
CORRECTION_CAP = 0.1  # A larger correction says nothing, and is clipped so that it adds no noise.
BELOW_BAND = 0.005  # In ln v: the first bin of a uniform grid can lie just under f_low.
LEAST_TIME = 1e-9  # In units of the total mass; keeps the end itself from dividing by zero.
LEAST_TOP = 1.5  # The transform is tabulated to at least this multiple of the end frequency.
# A model given in frequency has no ripple at its end, so this share of the end frequency is smooth there.
SMOOTH_END = 0.25
# Shares of the chirp's length in ln v, from the end, at which it is surveyed. The end changes fastest.
CHIRP_SURVEY = np.concatenate(([0.0], np.geomspace(1e-6, 0.1, 40), np.linspace(0.12, 1, 45)))
# The end's transform is tabulated against asinh(detuning), where the detuning is the distance from the end
# frequency in units of the end's width. Twelve points interpolate it to 1e-5 over a panel this wide.
TABLE_PANEL = 2.5
RIPPLE_ENDS = 2.0  # Up to this asinh(detuning), the chirp interferes with its end and the table ripples.
RIPPLE_PANEL = 2.0  # The ripple gets one more panel for each stretch of asinh(detuning) this long.
SPAN_PER_PANEL = 10.0  # It also gets one more for each such gain of phase between the chirp and its end.
TIME_NODES = 20  # The nodes of the Gauss rule on each panel of the integral over time.
TIME_PANEL_PHASE = 64.0  # The phase that those nodes can follow, counted at both ends of each step.
SHARP_PANEL = 0.02  # A phasing panel narrower than this in ln v has a pole nearby, and keeps its edges.

# The survey: a coarse look at two spectra, to find the time lags at which their overlap can peak

BAND_SURVEY = np.linspace(0, 1, 40)  # The surveyed frequencies, as shares of the band in ln f.
CHIRP_SHARE = 0.4  # At least this share of them lies below the lower end frequency, where the lag drifts.
END_SURVEY = np.sinh(np.linspace(-5, 5, 15))  # More lie around each end frequency, at these detunings.
COHERENCE = 4.0  # Two stretches add in phase while lag difference × frequency difference is under 1 / this.
LIKELY_SHARE = 0.4  # A lag is searched if this much of the best lag's weight adds in phase there.
# Where the lag turns round (a caustic), the peak is an Airy function's. Its height is this factor times a
# stretch's weight, over the cube root of the cycles by which the stretch drifts.
CAUSTIC_HEIGHT = 2.3
CAUSTIC_OVERSHOOT = 0.25  # The turn overshoots the surveyed lag by less than this share of a step.
# An overlap is seldom more than this many times the weight that the survey finds in phase, and was never
# twice as much in 4000 random cases. A search keeps a margin of its own, which covers the rest.
SURVEY_DOUBT = 1.6
# If the lag drifts by more cycles between two surveyed points, the peak could hide there, so both count.
COARSE_DRIFT = 10.0
CENTRAL_WEIGHT = (0.15, 0.85)  # The quantiles of the weight whose bandwidth sets the width of the peak.
PEAK_WIDTHS = 0.6  # The margin around the likely lags, in units of 1 / that bandwidth.
# The top of the band correlates only near zero lag, so halving a range of lags into windows can save nodes.
FEW_NODES = 10_000  # A range that takes fewer nodes is not worth halving.
HALVINGS = 20  # The deepest halving, which leaves a window a millionth of the range.
MAX_WINDOWS = 32  # The kernel keeps the plans of all windows in an array of this length.
# If the windows take more nodes than this, the overlap is a few thousandths. Only the lags near the likeliest
# are then searched, as far as the larger of STATIONARY_WIDTHS and LAG_BUDGET allows.
MAX_TOTAL_NODES = 8_000_000
STATIONARY_WIDTHS = 3.0  # In units of √(dτ/df), over which a drifting lag τ smears the peak.
LAG_BUDGET = 3000.0  # In cycles of f_high, which set the cost of searching a range of lags.
WIDENINGS = 3  # The most searches of a range of lags, which doubles while the peak lies on its border.

# The quadrature

NEGLIGIBLE = 3e-6  # An oscillating term is dropped where cutting it off changes the overlap by less.
STEADY_CYCLES = 3.0  # A term with fewer cycles than this below its frequency does not count as oscillating.
PANEL_NODES = 16  # The nodes of the Gauss rule on each panel in frequency.
PANEL_CYCLES = 4.5  # The cycles that those nodes integrate to 1e-8.
ROUGH_PANEL_CYCLES = 3.6  # Where a tabulated PSD is rough, the nodes must also interpolate the cycles.
# A PSD is rough where its departures from a smooth curve, each 1% of frequency wide, add up to this share.
# Overlaps under measured curves then stay within 1e-5 of those from three times as many panels.
ROUGH = 4e-3
FAINT_BEAT = 1e-4  # A chirp's beat with an end needs no finer panels where a cycle adds less to the overlap.
PANEL_LOG_F = 0.4  # The widest panel, in ln f, that follows a seismic wall.
PANEL_STRETCH = 3.0  # The widest panel in asinh(detuning), which is the scale near an end frequency.
WEIGHT_SLICES = 16  # A panel is cut into at least this many, to integrate 1/S against its polynomials.
MAX_NODES = 1_000_000  # The most nodes in one window, whose cross spectra then take 80 MB.
NODES_AT_ONCE = 2**14  # NumPy works on blocks of this length, which keeps its other arrays small.

# A spectrum that is given at pairs of frequencies

FAINT_SPECTRUM = 1e-9  # Below this share of the Newtonian amplitude, a phase is not to be trusted.
WIDEST_PAIR = 1e-6  # The widest gap between a frequency and its neighbour, as a share of it.
# A panel is halved while its phase errs by more radians, weighted by its amplitude over a Newtonian chirp's.
SPECTRUM_PHASE_ERROR = 1e-3
# The same for its amplitude, as a share of the Newtonian one. A mismatch is the square.
SPECTRUM_SIZE_ERROR = 4e-3

# The climb over a template's two angles and its lag

LAG_STENCIL = 8  # The correlations are interpolated by polynomials through this many lags.
GRAM_RIDGE = 1e-10  # This is added to G's diagonal, for angles at which h₊ and h× are nearly one wave.
FIRST_RADIUS = 0.6  # The longest step along each principal axis, in the landscape's own units.
RADIUS_SHRINKING = 0.25  # A step that goes downhill is tried again, with this share of its length.
RADIUS_GROWTH = 1.5  # A step that goes uphill lets the next be this much longer, up to the first.
LEAST_CURVATURE = 1e-9  # A curvature counts as this or more, for an angle on which the match does not depend.
CLIMB_CONVERGED = 2e-8  # A climb ends when a step promises a smaller gain in F².
# It is given up if this multiple of what a step promises would not make it its signal's best.
CLIMB_HOPE = 4.0
LEAST_CLIMB_STEPS = 2  # Before this many steps, a promise says too little for that.
MOST_CLIMB_STEPS = 60  # Few climbs take over ten, and those follow a ridge that is all but level.

# The maximum over the time lag

NYQUIST_RATE = 2.05  # Samples of the correlation in a cycle of the highest frequency, to avoid aliasing.
RMS_RATE = 12.0  # Samples in a cycle of the rms frequency, so that a parabola finds a peak's height to 0.1%.
# For a signal of a few cycles, the match has twin peaks less than a step apart. Its range of lags is short,
# so it can afford at least this many samples.
LEAST_LAGS = 200
WIDEST_CLIMB = 1 / 16  # A peak is refined over one step, but over no more than this share of the range.
LAGS_AT_ONCE = 100_000  # The FFT of this many lags takes 10 MB.
# In a narrow band the correlation is a carrier under a slow envelope, and its peak does not depend on the
# carrier's frequency. To save samples, that is lowered until the lags span this many of its cycles.
CARRIER_CYCLES = 2000.0
# The lowest carrier, in bandwidths. At K bandwidths a crest misses the envelope's top by at most 0.1/K².
LEAST_CARRIER = 30.0
# The FFT oversamples the lags by this factor. Its cubic spline then aliases under 0.4%, at their border.
OVERSAMPLING = 2.5
FAINT_TOP = 1e-5  # This much of the overlap, at the top of the band, cannot move a peak.
PEAK_SHARE = 0.95  # A sampled maximum with this share of the highest could be higher between the samples.
CLIMBED_SHARE = 0.99  # A peak is refined if its parabola reaches this share of the highest parabola.
MAX_PEAKS = 4  # The most peaks that are refined, since each costs a pass over every node.
LAG_TERMS = 11  # With these terms, the Taylor series in the lag holds to 1e-9 of the peak within a step.
SECOND_DIRECTION = 1e-6  # A plane's second vector is only rounding if it adds less than this share.
