# A result as data frames. Python computes every number.

as.data.frame.subtfr_projection <- function(x, row.names = NULL, optional = FALSE, measure = "tfr",
                                            trajectories = FALSE, regions = NULL, years = NULL,
                                            intervals = NULL, ...) {
  if (!is.null(row.names)) input_error("Give the measure by its name, as in `measure = \"births\"`.")
  others <- list(...)
  others$stringsAsFactors <- NULL  # data.frame() gives it to every method.
  refuse_others(others, c("measure", "trajectories", "regions", "years", "intervals"))
  arguments <- list(folder = result_source(x), measure = measure, regions = regions, years = years)
  if (!check_switch(trajectories, "trajectories")) {
    return(as_data_frame(call_python("table", c(arguments, list(intervals = intervals)))))
  }
  if (!is.null(intervals)) input_error("Trajectories have no `intervals`. Give only one of the two.")
  long_form(call_python("draws", arguments))
}

# Without these, tibble and ggplot2 would take the result for a list of columns.
as_tibble.subtfr_projection <- function(x, ...) tibble::as_tibble(as.data.frame(x, ...))

fortify.subtfr_projection <- function(model, data, ...) as.data.frame(model)

# Each row of labels is repeated for its draws. These come as bytes, since they may be many millions.
long_form <- function(draws) {
  counts <- unlist(draws$counts)
  columns <- lapply(as_data_frame(draws$labels), rep, times = counts)
  columns$trajectory <- sequence(counts)
  columns[[draws$name]] <- unlist(lapply(draws$values, function(bytes) readBin(bytes, "double", length(bytes) / 8)))
  list2DF(columns)
}

subtfr_history <- function(result, measure = "tfr", regions = NULL) {
  as_data_frame(call_python("history", list(folder = result_source(result), measure = measure, regions = regions)))
}

subtfr_births_between <- function(result, first, last, intervals = c(80, 95)) {
  if (missing(first) || missing(last)) input_error("Give the `first` and the `last` year of the sum.")
  as_data_frame(call_python("births_between", list(
    folder = result_source(result), first = first, last = last, intervals = intervals
  )))
}

subtfr_ranks <- function(result, year, measure = "tfr") {
  if (missing(year)) input_error("Give the `year` in which the regions are ranked.")
  as_data_frame(call_python("ranks", list(folder = result_source(result), year = year, measure = measure)))
}

subtfr_probability_below <- function(result, level, other = NULL, year = NULL, by = NULL, measure = "tfr") {
  probability("below", result, level, other, year, by, measure)
}

subtfr_probability_above <- function(result, level, other = NULL, year = NULL, by = NULL, measure = "tfr") {
  probability("above", result, level, other, year, by, measure)
}

probability <- function(side, result, level, other, year, by, measure) {
  if (missing(level) || length(level) != 1 || is.na(level)) input_error("`level` must be one value or one region.")
  if (!is.null(other) && (length(other) != 1 || is.na(other))) input_error("`other` must be one value or one region.")
  if (is.null(year) == is.null(by)) input_error("Give either `year` or `by`, by name, as in `year = 2030`.")
  as_data_frame(call_python("probability", list(
    folder = result_source(result), side = side, level = level, other = other, year = year, by = by, measure = measure
  )))
}

subtfr_aggregate <- function(result, groups = NULL, weights = NULL, output.dir = NULL, overwrite = FALSE) {
  output.dir <- check_folder(output.dir %||% temporary_folder(), "output.dir")
  source <- result_source(result)
  if (normalizePath(output.dir, "/", FALSE) == normalizePath(home_of(result), "/", FALSE)) {
    input_error("The groups would replace their regions in ", output.dir, ". Give another `output.dir`.")
  }
  stored <- call_python("aggregate", list(
    folder = source, groups = groups, weights = weights, out = output.dir, overwrite = overwrite
  ))
  load_result(stored, output.dir)
}
