subtfr_report <- function(output.dir, file = NULL, charts = NULL, map = NULL, years = NULL,
                          same.axis = FALSE, replacement = FALSE, sim.dir = NULL,
                          title = NULL, source = NULL, measures = NULL) {
  if (!is.character(output.dir)) {
    stop("Give `output.dir` as the result's folder, not as a prediction object.", call. = FALSE)
  }
  if (is_absent(file) && is_absent(charts)) file <- file.path(output.dir, "report.html")
  call_python("report", verbose = TRUE, list(
    folder = output.dir, path = file, charts = charts, map = map, years = years,
    same_axis = same.axis, replacement = replacement, national = sim.dir, title = title,
    source = source, measures = measures
  ))
  invisible(c(file, charts))
}
