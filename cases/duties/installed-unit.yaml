# A unit that is known only by its maker's datasheet, at half of both design flows.
name: installed unit at part load
exchanger:
  plates: 19
  area: 3.74 m2
  datasheet:
    hot: {fluid: water, flow: 2.4 L/s, inlet: 50 degC, outlet: 20 degC, dp: 4.44 kPa, pressure: 3 bar}
    cold: {fluid: water, flow: 8.0 L/s, inlet: 5.5 degC, outlet: 14.4 degC, dp: 46.9 kPa, pressure: 3 bar}
hot: {fluid: water, flow: 1.2 L/s, inlet: 50 degC, pressure: 3 bar}
cold: {fluid: water, flow: 4.0 L/s, inlet: 5.5 degC, pressure: 3 bar}
