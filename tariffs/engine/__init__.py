"""The arithmetic of a bill: frozen values and pure functions, with no Django."""
