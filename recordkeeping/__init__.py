"""What every business package needs from the database: exact figures, guards, history and locks."""
