# Several sections in one frame, joined by named streams.
#   platecal rate THIS_FILE --html sheet.html     the temperatures along the product's path
#   platecal size THIS_FILE                       the fewest plates for each section's target
name: my pasteuriser
exchanger:                      # shared by the sections, each of which may replace any key
  plate: {pattern: chevron, angle: 60 deg, depth: 3 mm, wavelength: 10 mm, thickness: 0.6 mm, material: AISI 316}
  width: 250 mm
  length: 800 mm
  port_diameter: 60 mm
  end_effects: true
streams:                        # what enters the frame; pressures are absolute
  raw milk: {fluid: milk, flow: 5000 L/h, inlet: 4 degC, pressure: 2 bar, fouling: 0.03 m2 K/kW}
  # Leave out a utility's `flow`, and `rate` finds the one that holds its section's target.
  hot water: {fluid: water, flow: 7 m3/h, inlet: 75 degC, pressure: 3 bar}
  ice water: {fluid: water, flow: 12 m3/h, inlet: 1 degC, pressure: 3 bar}
sections:
  regeneration:
    plates: 73                  # with both end plates; `size` finds this number
    passes: {hot: 4, cold: 4}
    cold: {from: raw milk, to: warm milk}     # `to` names what leaves, for another's `from`
    hot: {from: held milk, to: cooled milk}
    efficiency: 85 %            # a target, as an `outlet` is
  heating:
    plates: 27
    # A `pressure` stands for a booster pump. It keeps the pasteurised side above the raw side.
    cold: {from: warm milk, to: hot milk, outlet: 72.5 degC, pressure: 3.5 bar}
    hot: {from: hot water, max_pressure_drop: 50 kPa}
  holding:
    hold: HTST                  # or {temperature: 72 degC, time: 15 s}
    tube_diameter: 48 mm
    from: hot milk
    to: held milk
  cooling:
    plates: 25
    hot: {from: cooled milk, outlet: 4 degC}
    cold: ice water
