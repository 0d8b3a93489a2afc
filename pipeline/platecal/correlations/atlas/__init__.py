"""The atlas: Nu and f of a whole pattern, across its angle and wavelength, Re and Pr."""
