"""A bound that counts the routes on which sensors are visited. `tightening` is the way in."""
