subtfr_ages <- function(output.dir, country = NULL, intervals = c(80, 95)) {
  if (!is.character(output.dir)) {
    stop("Give `output.dir` as the result's folder, not as a prediction object.", call. = FALSE)
  }
  lapply(call_python("ages", list(folder = output.dir, country = country, intervals = intervals), TRUE),
         as_data_frame)
}
