"""Invoices as PDFs, sheets and data."""
