"""Makes the observed TFR from rates, from births and women by age, or from total births."""
