# The flow that holds an outlet. Leave out one flow, and give a target.
#   platecal rate THIS_FILE
#   platecal sweep THIS_FILE --vary 'hot.inlet=70:95:6 degC'
name: the primary flow of my heater
exchanger:
  plate: {pattern: chevron, angle: 60 deg, depth: 3 mm, wavelength: 9 mm, thickness: 0.6 mm, material: AISI 316}
  plates: 21
  width: 200 mm
  length: 600 mm
  port_diameter: 70 mm
  end_effects: true
hot:                            # it has no `flow`, so that is found
  fluid: water
  inlet: 80 degC
  pressure: 4 bar
  max_pressure_drop: 50 kPa
cold:
  fluid: water
  flow: 1.8 kg/s
  inlet: 40 degC
  outlet: 60 degC               # the target; `required_duty` or hot.outlet would also do
  pressure: 4 bar
