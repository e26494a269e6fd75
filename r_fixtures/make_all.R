# Rebuilds every fixture and the embedded example. Needs bayesTFR.
# Run from the project's root:  Rscript r_fixtures/make_all.R
suppressPackageStartupMessages(library(bayesTFR))

for (script in c("paths.R", "world.R", "national.R", "regional.R", "curves.R")) {
  source(file.path("r_fixtures", script))
}
