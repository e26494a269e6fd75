# Canada's provinces through subtfr_predict() into bayesPop: TABLE SIM OUT
suppressPackageStartupMessages(library(bayesPop))
given <- commandArgs(trailingOnly = TRUE)
stopifnot(identical(names(formals(subtfr::subtfr_predict))[1:14], names(formals(tfr.predict.subnat))))
tfr <- subtfr::subtfr_predict(124, given[1], given[2], output.dir = given[3], nr.traj = 10, seed = 1,
                              save.as.ascii = 5, trajectory.csv = TRUE)[["124"]]
folder <- file.path(given[3], "subnat", "c124")
stopifnot(file.exists(file.path(folder, "predictions", "ascii_trajectories.csv")))

canada <- function(name) system.file("extdata", paste0("CAN", name, ".txt"), package = "bayesPop")
for (fertility in list(list(tfr.sim.dir = folder), list(tfr.file = file.path(folder, "trajectories.csv")))) {
  population <- pop.predict.subnat(
    end.year = 2035, output.dir = tempfile(), locations = canada("locations"), verbose = FALSE,
    inputs = c(list(popM = canada("popM"), popF = canada("popF"), patterns = canada("patterns")), fertility)
  )
  # Alberta's children of 2025 follow our trajectories of 2020-2025, one by one.
  children <- get.pop("P658[1]", population)[1, 1, "2025", ]
  stopifnot(nrow(get.countries.table(population)) == 13,
            cor(children, get.tfr.trajectories(tfr, 658)["2023", ]) > 0.999)
}
cat("all work")
