"""What things cost: dated, cited rates and terms."""
