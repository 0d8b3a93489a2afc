# The inner channel of a pillow plate: two sheets back to back, joined at staggered spots.
# The shape is an idealised one, and is not computed from the inflation of the sheets.
name: pillow
pattern: formula
depth: 3 mm                     # of one sheet, so the pillow is 6 mm high inside
period_along: 36 mm
period_across: 24 mm
height: ((cos(2*pi*x) + cos(2*pi*y)) / 2)**2
second_sheet: flipped
contact_diameter: 5 mm          # the weld spots
thickness: 1 mm
material: AISI 304
