"""What a real robot needs below the charger's logic: its pose, steering, and giving way."""
