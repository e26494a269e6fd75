# bayesPop's median TFR of Alberta, from 2020-2025 on: FOLDER
suppressPackageStartupMessages(library(bayesPop))
folder <- commandArgs(trailingOnly = TRUE)[1]
canada <- function(name) system.file("extdata", paste0("CAN", name, ".txt"), package = "bayesPop")
population <- pop.predict.subnat(
  end.year = 2030, output.dir = tempfile(), locations = canada("locations"), verbose = FALSE,
  keep.vital.events = TRUE, nr.traj = 11,
  inputs = list(popM = canada("popM"), popF = canada("popF"), patterns = canada("patterns"), tfr.sim.dir = folder)
)
cat("\nmedians", tail(apply(get.pop.ex("F658", population), 1, median), 2), "\n")
