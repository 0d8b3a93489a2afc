# A plate exchanger that is known only by its maker's datasheet.
#   platecal rate THIS_FILE     what it does with the streams below
#   platecal size THIS_FILE     the plates that they need in the same frame
name: my installed unit
exchanger:
  plates: 19                    # as installed today
  datasheet:                    # the maker's point; one flow or one outlet may be left out
    plates: 19                  # one of `plates` and `area` will do
    area: 3.74 m2
    hot: {fluid: water, flow: 2.4 L/s, inlet: 50 degC, outlet: 20 degC, dp: 4.44 kPa}
    cold: {fluid: water, flow: 8.0 L/s, inlet: 5.5 degC, outlet: 14.4 degC, dp: 46.9 kPa}
    # Add what else the sheet states, and any `fouling` or `pressure` of a side:
    # passes: {hot: 1, cold: 1}
    # margin: 1.1               # for 10 % of excess surface
    # port_diameter: 100 mm
    # thickness: 0.5 mm
    # material: AISI 316
hot:
  fluid: water
  flow: 1.5 L/s
  inlet: 55 degC
  outlet: 22 degC               # a target: optional for `rate`
cold:
  fluid: ethylene glycol 30%
  flow: 6 L/s
  inlet: 5 degC
  max_pressure_drop: 50 kPa
