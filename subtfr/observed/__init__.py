"""What was observed of a country, whatever file it came from: its regions, TFR and ages."""
