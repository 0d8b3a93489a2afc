# A study over shapes, which ends in one correlation that has their parameters in it.
# Run it with:  platecal run THIS_FILE --out FOLDER    (--dry-run gives the cost)
# `platecal init study` explains the other keys of a study.
plates:
  - name: my-lands              # the name of that correlation
    pattern: chevron
    depth: 3 mm
    wavelength: 12 mm
vary:                           # keys of the plate, or parameters of its formula
  flat_share: [0, 0.2, 0.4]
  angle: [30 deg, 45 deg, 60 deg]
# samples: 12                   # in place of every combination: so many shapes between the lists' ends
# seed: 1

reynolds: [15, 30, 60]          # steady flow, at seconds a point. A turbulent one takes about a minute
prandtl: [5, 20]
