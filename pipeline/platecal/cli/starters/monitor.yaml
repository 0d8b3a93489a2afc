# An exchanger in service, whose fouling is found from the plant's log.
#   platecal monitor THIS_FILE historian.csv --out fouling.csv --plot fouling.png
# The log has a time, four temperatures and the flows, under headings such as these:
#   time,hot flow [m3/h],hot inlet [degC],hot outlet [degC],cold flow [m3/h],cold inlet [degC],cold outlet [degC]
#   2025-03-31 14:00,21.4,70.2,41.3,28.9,20.1,41.2
name: my cooler
exchanger:
  correlation: martin           # only a first guess: the log corrects its clean U
  plates: 61
  width: 250 mm
  length: 750 mm
  port_diameter: 80 mm
  plate: {pattern: chevron, angle: 60 deg, depth: 2.5 mm, wavelength: 9 mm, thickness: 0.5 mm, material: AISI 316}
# The forecast says when this target will be missed, at these flows and inlets.
hot: {fluid: water, flow: 6 kg/s, inlet: 70 degC, outlet: 36 degC, pressure: 3 bar}
cold: {fluid: water, flow: 8 kg/s, inlet: 20 degC, pressure: 3 bar}

# For `monitor` only. Name the historian's tags, with a unit where the log has none:
# columns:
#   hot inlet: TI-101.PV [degC]
#   hot outlet: TI-102.PV [degC]
#   cold inlet: TI-201.PV [degC]
#   cold outlet: TI-202.PV [degC]
#   hot flow: FI-101.PV [m3/h]
#   cold flow: none             # found from the heat balance
# sensors: {temperature: 0.1 K, flow: 1 %}
