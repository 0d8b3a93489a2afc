# A plate whose height is a formula. Name this file under a study's `plates`.
# `platecal inspect formula.yaml --plot plate.png` shows it.
name: my-shape
pattern: formula
depth: 3 mm                     # the pressing depth
period_along: 12 mm             # x counts these, along the flow
period_across: 15 mm            # and y these, across it
# In depths, from 0 to 1. Here: oblique ridges, with a dimple in each crest.
height: cos(pi*(x + y))**2 * (1 - dimple * max(0, sin(2*pi*(x - y)))**2)
parameters:                     # plain numbers, which a study can `vary`
  dimple: 0.2
second_sheet: mirrored          # or same; turned, by 180° in its plane; or flipped, back to back
# second_height: cos(pi*(x - y))**2   # in place of `second_sheet`: an unlike sheet
# offset: 0.5                   # moves the second sheet by this share of both periods
# scaled_to_depth: true         # stretches the formula's range to the depth
thickness: 0.6 mm
material: AISI 316
