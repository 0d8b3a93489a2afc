# A 60° sine chevron of 9 mm wavelength, with a dimple pressed into each crest between the contacts.
name: dimpled-chevron
pattern: formula
depth: 3 mm
period_along: 10.392 mm         # wavelength / sin(angle)
period_across: 18 mm            # wavelength / cos(angle)
height: cos(pi*(x + y))**2 * (1 - dimple * max(0, sin(2*pi*(x - y)))**2)
parameters:
  dimple: 0.3                   # its depth, as a share of the pressing depth
thickness: 0.6 mm
material: AISI 316
