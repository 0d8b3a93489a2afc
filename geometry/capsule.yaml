# Capsules along the flow on a flat sheet. Each bears on the flat between four of the next sheet's.
name: capsule
pattern: formula
depth: 2.5 mm
period_along: 18 mm
period_across: 18 mm
height: smoothstep((radius - hypot(max(abs(x - 0.5) - straight/2, 0), y - 0.5)) / flank)
parameters:                     # all in periods
  straight: 0.3                 # the length between a capsule's round ends
  radius: 0.3                   # at its foot
  flank: 0.25                   # from its foot to its flat top
second_sheet: same
offset: 0.5
thickness: 0.6 mm
material: AISI 316
