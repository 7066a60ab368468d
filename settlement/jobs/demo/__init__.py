"""The demo: invented companies, and the files they would send over six months."""
