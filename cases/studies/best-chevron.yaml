# The angle and wavelength that give the most h·A for the pumping power of a 60° plate at Re 2,000.
# Run it with:  platecal optimise THIS_FILE --out FOLDER
plates:
  - {name: chevron, pattern: chevron, angle: 60 deg, depth: 3 mm, wavelength: 10 mm}
vary:
  angle: [35 deg, 65 deg]
  wavelength: [7.5 mm, 12 mm]
reynolds: 2000
prandtl: 5
optimise: {equal: pumping-power, budget: 10 min}
