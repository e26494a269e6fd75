# Alberta's past, as bayesPop dates it: FOLDER
suppressPackageStartupMessages(library(bayesPop))
folder <- commandArgs(trailingOnly = TRUE)[1]
canada <- function(name) system.file("extdata", paste0("CAN", name, ".txt"), package = "bayesPop")
for (fertility in list(list(tfr.sim.dir = folder), list(tfr.file = file.path(folder, "trajectories.csv")))) {
  population <- pop.predict.subnat(
    end.year = 2030, output.dir = tempfile(), locations = canada("locations"), verbose = FALSE,
    keep.vital.events = TRUE,
    inputs = c(list(popM = canada("popM"), popF = canada("popF"), patterns = canada("patterns")), fertility)
  )
  cat("\n", get.pop.ex("F658", population, observed = TRUE)["2008"], "\n")
}
