# A refrigerant blend condenses. Its temperature glides from the dew point down to the bubble point.
#   platecal rate THIS_FILE --html sheet.html
#   platecal sweep THIS_FILE --vary hot.fluid=R454B,R452B,R410A
name: my heat pump's condenser
exchanger:
  correlation: martin
  plates: 24
  width: 120 mm
  length: 480 mm
  port_diameter: 32 mm
  plate: {pattern: chevron, angle: 60 deg, depth: 2 mm, wavelength: 7 mm, thickness: 0.4 mm, material: AISI 316}
hot:
  # By its number (R454B, R454C, R452B, R513A, R448A, R449A, R515B, ...), or by its shares of the mass:
  fluid: {blend: {R32: 68.9 %, R1234yf: 31.1 %}}
  flow: 0.05 kg/s
  pressure: 25 bar              # absolute, at the inlet
  inlet: 70 degC
  subcooling: 3 K               # the target, below the bubble point
cold:
  fluid: water
  flow: 0.55 kg/s
  inlet: 30 degC
  pressure: 3 bar
