# A built-in chevron and the formula of the same sheet, in steady and in turbulent flow.
plates:
  - {name: built-in, pattern: chevron, angle: 60 deg, depth: 3 mm, wavelength: 9 mm}
  - name: formula
    pattern: formula
    depth: 3 mm
    period_along: 10.392 mm     # wavelength / sin(angle)
    period_across: 18 mm        # wavelength / cos(angle)
    height: sin(pi*(x + y))**2
reynolds: [30, 5000]
prandtl: 5
solver: native
