"""Month end: closing and reopening a month, and what the accountant is given."""
