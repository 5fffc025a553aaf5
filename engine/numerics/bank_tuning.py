"""The tuning constants of template banks, each with its reason. NumPy and the kernel both read them here."""

MOST_BELOW = 0.01  # The share of fresh injections that may fall under a bank's minimal match.

# Unwrapping a spectrum on the shared nodes

NEIGHBOUR_GAP = 1e-6  # The gap below the first node, as a share of its frequency.
FAINT_WAVE = 1e-4  # Below this share of its greatest flattened amplitude, a wave has ended.
MOST_BEND = 1.5  # In radians. A larger second difference may hide a whole turn.
LEAST_HEARD = 8  # A wave that ends within fewer nodes is made as a chirp, which is known between them.
LOUD_WAVE = 1e-2  # A bend counts only above this share of the amplitude, as a ringdown's tail has no power.
CORE_START = 0.2  # The bulk of a wave's SNR² starts at this share of it.
CORE_END = 0.8  # It ends at this share.
SINGLE_ROUNDING = 1e-7  # The relative error of a phase in single precision.

# The nearest waves

COMPONENTS = 8  # Aligned spins span three or four directions of the phase, and a merger as many of amplitude.
BOUNDING_COMPONENTS = 3  # The leading ones, whose ranges in a leaf rule out the signals far from it.
POWER_ITERATIONS = 2  # The components fall off so fast that these find them.
IGNORED_TOP = 0.03  # Phases part quickly in this last share of SNR², and can cost no more than all of it.

# The match of a pair

LAG_STEP = 0.4  # In radians over the bandwidth, so that a peak is always several lags wide.
LAG_REACH = 16  # The lags reach this many steps from that at which the cores of the two waves agree.
NEWTON_STEPS = 2  # From the parabola through three lags, these reach the top to 1e-6.
# Where the phases part by more radians from node to node, the true sum cancels and the nodes' would alias.
FADE_FROM = 2.5
FADE_TO = 4.5  # Such terms count for nothing from here, well short of the alias at a whole turn.
RESOLVED_STEP = 1.0  # Up to this many radians a node, the nodes' sum is right to 1e-5.
FADED_DOUBT = 0.05  # A match errs by less than this share of the weight that is not resolved.
EDGE_DOUBT = 0.15  # At an abrupt edge, it errs by less than this times the cell's weight and step.
