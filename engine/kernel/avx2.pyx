"""The kernel, built for processors with AVX2 and FMA."""

include "kernel.pxi"
