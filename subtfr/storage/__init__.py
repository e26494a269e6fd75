"""Results on disk. docs/result-files.md describes the format."""

FORMAT_VERSION = 1

RECORD_FILE = "subtfr.json"
SUMMARY_FILE = "summary.csv"
REGIONS_FILE = "regions.csv"
NATIONAL_FILE = "national.rda"
TRAJECTORY_FILE = "trajectories.csv"
SUMMARY_RDS_FILE = "summary.rds"
