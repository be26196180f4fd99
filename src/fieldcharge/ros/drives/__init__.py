"""What moves a charger: each drive makes one kind of machine a `Robot`."""
