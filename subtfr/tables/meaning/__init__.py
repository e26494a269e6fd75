"""Stage 4: from records to regional TFR, weights, national figures and locations."""
