# Errors and warnings that a script can catch by their class.

input_error <- function(...) stop(errorCondition(paste0(...), class = "subtfr_error"))

warn <- function(...) warning(warningCondition(paste0(...), class = "subtfr_warning"))

check_switch <- function(value, name) {
  if (!is.atomic(value) || length(value) != 1 || is.na(as.logical(value))) {
    input_error("`", name, "` must be TRUE or FALSE.")
  }
  as.logical(value)
}

check_folder <- function(folder, name) {
  if (!is.character(folder) || length(folder) != 1 || is.na(folder)) {
    input_error("`", name, "` must be the path of one folder.")
  }
  path.expand(folder)
}

# A method must have `...`, which would swallow a misspelt argument.
refuse_others <- function(others, known) {
  if (length(others) == 0) return(invisible())
  name <- c(names(others), "")[1]
  problem <- if (nzchar(name)) paste0("does not take `", name, "`") else "needs its further arguments by name"
  input_error("This function ", problem, ". It takes ", paste(known, collapse = ", "), ".")
}
