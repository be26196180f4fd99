# What a simulated robot sends in place of Emission, where its transmitter really has a beam.

Emission emission
float64 heading_deg  # The direction of the beam, 0 east and 90 north.
