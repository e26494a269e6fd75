"""What every package needs: errors, notes, limits, periods, countries, threads and files."""
