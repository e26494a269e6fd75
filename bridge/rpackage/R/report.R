subtfr_report <- function(output.dir, file = NULL, charts = NULL, map = NULL, years = NULL,
                          same.axis = FALSE, replacement = FALSE, sim.dir = NULL,
                          title = NULL, source = NULL, measures = NULL, ...) {
  folder <- result_source(output.dir, "output.dir")
  has_no_place <- is_absent(file) && is_absent(charts)
  if (has_no_place) file <- file.path(home_of(output.dir), "report.html")
  call_python("report", list(
    folder = folder, path = file, charts = charts, map = map, years = years,
    same_axis = same.axis, replacement = replacement, national = sim.dir, title = title,
    source = source, measures = measures, ...
  ))
  if (has_no_place) message("Written to ", file)
  invisible(c(file, charts))
}
