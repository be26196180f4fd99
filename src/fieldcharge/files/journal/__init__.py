"""The journals from which nodes restart: their schema, their migrations, and their files."""
