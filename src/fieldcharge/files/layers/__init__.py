"""Files of points, lines and outlines, as GPS units and GIS programs write them."""
