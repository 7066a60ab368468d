"""One module for each kind of charge. Each turns a `Bill` into `Charges`."""
