"""Self-qualification: the installation, each calculation and each control, against what is known from elsewhere."""
