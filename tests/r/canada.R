# Canada's provinces through subtfr_predict() into bayesPop: TABLE SIM OUT
suppressPackageStartupMessages(library(bayesPop))
given <- commandArgs(trailingOnly = TRUE)
stopifnot(identical(names(formals(subtfr::subtfr_predict))[1:14], names(formals(tfr.predict.subnat))))
canada <- function(name) system.file("extdata", paste0("CAN", name, ".txt"), package = "bayesPop")
# Without codes of their own, the provinces get those of the locations file.
table <- read.delim(given[1], comment.char = "#", check.names = FALSE)
tfr <- subtfr::subtfr_predict(124, table[names(table) != "reg_code"], given[2], output.dir = given[3],
                              nr.traj = 10, seed = 1, save.as.ascii = 5, trajectory.csv = TRUE,
                              locations = canada("locations"))[["124"]]
folder <- file.path(given[3], "subnat", "c124")
stopifnot(file.exists(file.path(folder, "predictions", "ascii_trajectories.csv")))

populate <- function(...) {
  population <- pop.predict.subnat(
    end.year = 2030, output.dir = tempfile(), locations = canada("locations"), verbose = FALSE,
    inputs = list(popM = canada("popM"), popF = canada("popF"), patterns = canada("patterns"), ...)
  )
  codes <- get.countries.table(population)$code
  stopifnot(length(codes) == 13)
  sapply(codes, function(code) get.pop(paste0("P", code, "{}"), population)[1, , , ], simplify = "array")
}
by_folder <- populate(tfr.sim.dir = folder)
stopifnot(all.equal(by_folder, populate(tfr.file = file.path(folder, "trajectories.csv")), tolerance = 1e-9))
# Alberta's children of 2025 follow our trajectories of 2020-2025, one by one.
alberta <- get.tfr.trajectories(tfr, 658)["2023", ]
stopifnot(max(apply(by_folder[1, "2025", , ], 2, cor, alberta)) > 0.999)
cat("all work")
