"""Billing runs: starting one, doing its tasks on workers or in this process, and reporting on it."""
