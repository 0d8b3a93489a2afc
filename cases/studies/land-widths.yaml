# Five widths of the flat lands at three angles, in steady laminar flow: one correlation for all.
plates:
  - {name: lands, pattern: chevron, depth: 3 mm, wavelength: 9 mm}
vary:
  flat_share: [0, 0.1, 0.2, 0.3, 0.4]
  angle: [30 deg, 45 deg, 60 deg]
reynolds: [15, 30, 60]
prandtl: [3, 7]
