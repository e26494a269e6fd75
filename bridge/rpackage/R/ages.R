subtfr_ages <- function(output.dir, country = NULL, intervals = c(80, 95)) {
  arguments <- list(folder = result_source(output.dir, "output.dir"), country = country, intervals = intervals)
  lapply(call_python("ages", arguments), as_data_frame)
}
