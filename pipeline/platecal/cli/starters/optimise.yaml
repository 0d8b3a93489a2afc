# The search for the shape with the most h·A.
# Run it with:  platecal optimise THIS_FILE --out FOLDER
plates:
  - name: my-chevron            # the reference: every shape gets its pumping power
    pattern: chevron
    angle: 60 deg
    depth: 3 mm
    wavelength: 10 mm
vary:                           # the bounds: keys of the plate, or parameters of its formula
  angle: [35 deg, 65 deg]
  wavelength: [7.5 mm, 12 mm]
reynolds: 2000                  # of the reference
prandtl: 5
optimise:
  equal: pumping-power          # or pressure-drop
  budget: 30 min                # of solving, on one core
  # shapes: 20                  # the most to try
mesh: coarse                    # of the search. The best shape is confirmed on the next finer one
