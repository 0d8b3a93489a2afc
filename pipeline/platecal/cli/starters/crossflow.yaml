# An exchanger with a given U, here an air-to-air core.
#   platecal rate THIS_FILE     what this area does
#   platecal size THIS_FILE     the area that meets the target
name: my crossflow core
exchanger:
  U: 30 W/(m2 K)                # held constant, whatever the flows
  area: 40 m2
  arrangement: crossflow        # both streams unmixed; or counter, or parallel
hot: {fluid: air, flow: 0.5 kg/s, inlet: 22 degC}
cold: {fluid: air, flow: 0.5 kg/s, inlet: 2 degC, outlet: 14 degC}
