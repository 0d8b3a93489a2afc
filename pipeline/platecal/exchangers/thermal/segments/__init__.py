"""The heat balance in segments, on enthalpy: for varying properties and changes of phase alike."""
