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
