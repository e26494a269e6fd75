# All data here are made up.
needs_python <- function() {
  if (!nzchar(Sys.getenv("CI"))) skip_if_not(subtfr_available(), "Python's subtfr is not installed")
}

example_table <- function() {
  read.delim(subtfr_example("regions.tsv"), comment.char = "#", check.names = FALSE)
}

predict_example <- function(countries = 9001, table = subtfr_example("regions.tsv"),
                            output.dir = tempfile(), ...) {
  subtfr_predict(countries, table, subtfr_example("national"), output.dir = output.dir,
                 verbose = FALSE, ...)
}

medians <- function(...) predict_example(...)[[1]]$quantiles[, "0.5", ]

# Results that several tests only read are made once.
made <- new.env()
once <- function(name, result) {
  needs_python()
  if (is.null(made[[name]])) made[[name]] <- result
  made[[name]]
}

with_births <- function() once("births", suppressWarnings(subtfr_predict(
  subtfr_example("births.csv"), population = subtfr_example("population.csv"), project.women = TRUE,
  end.year = 2030, nr.traj = 100, seed = 1, intervals = c(50, 90), verbose = FALSE
)))

with_variants <- function() once("variants", subtfr_predict(
  subtfr_example("office.csv"), sim.dir = subtfr_example("variants.csv"), variant = c("low", "high"),
  end.year = 2030, nr.traj = 100, seed = 1, verbose = FALSE
))

stored_csv <- function(prediction, name) {
  read.csv(file.path(dirname(prediction$output.directory), name), colClasses = c(period = "character"))
}

# The matrix of years by trajectories that bayesTFR reads.
stored_draws <- function(prediction, code) {
  get(load(file.path(prediction$output.directory, paste0("traj_country", code, ".rda"))))
}

expect_refusal <- function(call, text) expect_error(call, text, class = "subtfr_error")
