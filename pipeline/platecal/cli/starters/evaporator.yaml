# A refrigerant boils and is superheated.
#   platecal rate THIS_FILE --html sheet.html     the duty, the zones and the pinch
#   platecal size THIS_FILE                       the fewest plates that meet the target
name: my evaporator
exchanger:
  plate: {pattern: chevron, angle: 60 deg, depth: 2 mm, wavelength: 7 mm, thickness: 0.35 mm, material: AISI 316}
  plates: 30
  port_diameter: 32 mm
  width: 110 mm
  length: 470 mm
hot:
  fluid: ethylene glycol 30%
  flow: 0.7 kg/s
  inlet: 8 degC
  max_pressure_drop: 40 kPa
cold:
  fluid: R134a                  # or R410A, R407C, R32, propane, ammonia, ...
  flow: 0.06 kg/s               # leave it out to have an expansion valve hold the superheat
  pressure: 2.9 bar             # absolute, at the inlet; or saturation_temperature: 0 degC.
                                # Leave both out, and `rate` finds where it settles
  quality: 0.25                 # after the expansion valve; or `inlet`, for a subcooled liquid
  superheat: 5 K                # the target; or outlet_quality, or outlet
  two_phase_correlation: amalfi # or huang, han, cooper
