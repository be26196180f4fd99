"""The docks that a real robot can be told to use, with one small adapter for each kind."""
