"""Toll, WATS and prepaid plans: a few general parts that a tariff file combines, and their arithmetic."""
