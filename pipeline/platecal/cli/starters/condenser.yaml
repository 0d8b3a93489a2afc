# A refrigerant is desuperheated, condensed and subcooled.
#   platecal rate THIS_FILE --html sheet.html     the duty, the zones and the pinch
#   platecal size THIS_FILE                       the fewest plates that meet the target
name: my condenser
exchanger:
  correlation: martin           # for the water, and for the refrigerant while it is in one phase
  plates: 40
  width: 110 mm
  length: 470 mm
  port_diameter: 32 mm
  plate: {pattern: chevron, angle: 60 deg, depth: 2 mm, wavelength: 7 mm, thickness: 0.35 mm, material: AISI 316}
hot:
  fluid: R134a                  # or R410A, R407C, R32, propane, ammonia, ...
  flow: 0.08 kg/s
  pressure: 11 bar              # absolute, at the inlet; or saturation_temperature: 43 degC.
                                # Leave both out, and `rate` finds where it settles
  inlet: 70 degC                # or `quality: 1` for saturated vapour
  subcooling: 3 K               # the target; or outlet_quality, or outlet
  two_phase_correlation: longo  # or yan, akers, nusselt
cold:
  fluid: water
  flow: 0.7 kg/s
  inlet: 32 degC
  pressure: 3 bar
  max_pressure_drop: 30 kPa
