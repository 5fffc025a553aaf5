"""The kernel, built for any processor."""

include "kernel.pxi"
