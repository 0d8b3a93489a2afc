# Six plates to which nothing is fitted, with no options. benchmarks/unseen_plates.py judges them.
name: unseen-plates
plates:
  - {name: chevron-33, pattern: chevron, angle: 33 deg, depth: 3 mm, wavelength: 8.1 mm}
  - {name: chevron-40, pattern: chevron, angle: 40 deg, depth: 3 mm, wavelength: 13.2 mm}
  - {name: chevron-52, pattern: chevron, angle: 52 deg, depth: 3 mm, wavelength: 9.9 mm}
  - {name: chevron-63, pattern: chevron, angle: 63 deg, depth: 3 mm, wavelength: 8.4 mm}
  - {name: washboard, pattern: washboard, depth: 3 mm, wavelength: 13.2 mm}
  - {name: cupcake, pattern: cupcake, depth: 3 mm, wavelength: 13.5 mm}
reynolds: [1000, 2000, 3200, 5600, 10000]
prandtl: [5]
