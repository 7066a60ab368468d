"""Invoices, and what has been paid, disputed or credited against them."""
