# A shear-thinning food is cooled. Its viscosity is consistency x (shear rate)^(flow_index - 1).
#   platecal rate THIS_FILE --html sheet.html     the sheet gives the apparent viscosity in the channels
#   platecal size THIS_FILE
name: my yoghurt cooler
exchanger:
  correlation: chevron          # the atlas, to which the thermal entrance is added
  plates: 61
  width: 250 mm
  length: 1000 mm
  port_diameter: 80 mm
  plate: {pattern: chevron, angle: 45 deg, depth: 4 mm, wavelength: 14 mm, thickness: 0.6 mm, material: AISI 316}
hot:
  fluid:
    density: 1050 kg/m3
    cp: 3.8 kJ/(kg K)
    conductivity: 0.52 W/(m K)
    flow_index: 0.42
    # One value will do, but only a table lets the cold wall thicken it.
    consistency: {0 degC: 11 Pa s^n, 25 degC: 4.5 Pa s^n, 45 degC: 2.5 Pa s^n}
  flow: 5000 kg/h
  inlet: 43 degC
  outlet: 20 degC
  max_pressure_drop: 150 kPa
cold:
  fluid: water
  flow: 10000 kg/h
  inlet: 3 degC
