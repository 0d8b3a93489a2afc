# Steam condenses and heats a liquid.
#   platecal rate THIS_FILE     the steam flow that the target needs, its pressure, and the margin
#   platecal size THIS_FILE     the fewest plates that meet the target and the pressure limits
name: my steam heater
exchanger:
  plate: {pattern: chevron, angle: 30 deg, depth: 3 mm, wavelength: 9 mm, thickness: 0.6 mm, material: AISI 316}
  plates: 17                    # with both end plates; `size` finds this number
  width: 200 mm
  length: 600 mm
  port_diameter: 80 mm
hot:
  fluid: steam
  pressure: 3 bar               # absolute, with the valve open; or saturation_temperature: 134 degC
  quality: 1                    # dry saturated; for superheated steam give `inlet` instead
  # With no `flow`, a trap lets the condensate out saturated, and the flow is found.
  # subcooling: 10 K            # if it leaves colder than that
  back_pressure: 0 bar          # a pumping trap; for a plain one, the absolute pressure behind it
  max_pressure_drop: 30 kPa
cold:
  fluid: water
  flow: 7 m3/h
  inlet: 20 degC
  outlet: 70 degC               # the target; without it, the pack takes all the steam that it can
  pressure: 4 bar
  fouling: soft water
  max_pressure_drop: 50 kPa
