"""What a sheet's sampled heights say of the mesh that it needs, and of its symmetry."""

import numpy as np

from platecal.plates.surface import Array

# Samples each way over one period.
SAMPLES = 384
# The coarse mesh has this many cells in a period, times one of `_REFINEMENTS`.
_CELLS, _REFINEMENTS = 24, (1, 1.5, 2, 3, 4, 6, 8)
# In depths: how far a mesh's flat face may lie from the sheet.
FACET_TOLERANCE = 0.02
# A harmonic of this height in depths, from trough to crest, gets at least so many cells a wave.
_NOTABLE_HARMONIC, _CELLS_PER_HARMONIC = 0.04, 12


def refinement(heights: Array, axis: int) -> tuple[float, bool]:
    """Return the least factor on the mesh's cells along `axis`, and whether it follows the sheet.

    Examples
    --------
    >>> x = np.arange(SAMPLES)[:, None] / SAMPLES
    >>> [refinement(np.sin(waves * np.pi * x) ** 2, 0) for waves in (1, 4, 40)]
    [(1, True), (2, True), (8, False)]
    """
    amplitudes = 4 * np.abs(np.fft.rfft(heights, axis=axis)).max(axis=1 - axis) / SAMPLES
    highest = np.flatnonzero(amplitudes >= _NOTABLE_HARMONIC).max(initial=0)
    for factor in _REFINEMENTS:
        cells = _CELLS * factor
        half = round(SAMPLES / cells / 2)
        chord = (np.roll(heights, half, axis) + np.roll(heights, -half, axis)) / 2
        is_close = np.abs(heights - chord).max() <= FACET_TOLERANCE
        if is_close and cells >= _CELLS_PER_HARMONIC * highest:
            return factor, True
    return _REFINEMENTS[-1], False


def may_drift(floor: Array, ceiling: Array) -> bool:
    """Return whether a channel lacks a symmetry that forbids a mean flow across it.

    Such a symmetry is a reflection across the flow, with any shift, that maps each wall onto
    itself or, upside down, onto the other.
    """
    walls = np.stack([floor - floor.mean(), ceiling - ceiling.mean()])
    spectra, energy = np.fft.rfft2(walls), np.sum(walls**2)
    for image in (walls[:, :, ::-1], -walls[::-1, :, ::-1]):
        correlation = np.fft.irfft2(np.sum(spectra * np.fft.rfft2(image).conj(), axis=0))
        if correlation.max() >= 0.999 * energy - 1e-9:
            return False
    return True
