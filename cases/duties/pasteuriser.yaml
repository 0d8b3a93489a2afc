# An HTST pasteuriser for 5,000 L/h of milk: regeneration, heating, holding and cooling.
name: milk pasteuriser
exchanger:  # shared by the sections
  plate: {pattern: chevron, angle: 60 deg, depth: 3 mm, wavelength: 10 mm, thickness: 0.6 mm, material: AISI 316}
  correlation: martin
  width: 250 mm
  length: 800 mm
  port_diameter: 60 mm
  end_effects: true
streams:
  raw milk: {fluid: milk, flow: 5000 L/h, inlet: 4 degC, pressure: 2 bar, fouling: 0.03 m2 K/kW}
  hot water: {fluid: water, flow: 7 m3/h, inlet: 74.5 degC, pressure: 3 bar}
  ice water: {fluid: water, flow: 12 m3/h, inlet: 1 degC, pressure: 3 bar}
sections:
  regeneration:
    plates: 141
    passes: {hot: 5, cold: 5}
    cold: {from: raw milk, to: warm milk}
    hot: {from: held milk, to: cooled milk}
    efficiency: 90 %
  heating:
    plates: 25
    cold: {from: warm milk, to: hot milk, outlet: 72.5 degC, pressure: 3 bar}  # after the booster pump
    hot: hot water
  holding: {hold: HTST, tube_diameter: 48 mm, from: hot milk, to: held milk}
  cooling:
    plates: 21
    hot: {from: cooled milk, outlet: 4 degC}
    cold: ice water
