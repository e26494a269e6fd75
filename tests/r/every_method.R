# Drives each method through reticulate: TABLE SIM OUT
given <- commandArgs(trailingOnly = TRUE)
for (method in c("scale-ar1", "scale", "persistence", "bhm", "adaptive")) {
  predictions <- subtfr::subtfr_predict(9001, given[1], given[2], output.dir = file.path(given[3], method),
                                        seed = 1, method = method, verbose = FALSE)
  cat(method, sprintf("%.17g", predictions[["9001"]]$quantiles["101", "0.5", "2048"]), "\n")
}

# Plain reticulate, with R's doubles for integers.
module <- reticulate::import("subtfr")
result <- module$project(given[1], given[2], countries = 9001, seed = 1, end_year = 2050, trajectories = 200)
result$write(file.path(given[3], "plain"))
stopifnot(nrow(read.csv(file.path(given[3], "plain", "subnat", "summary.csv"))) == 8 * 7)
stopifnot(!reticulate::py_eval("'rpy2' in __import__('sys').modules"))
