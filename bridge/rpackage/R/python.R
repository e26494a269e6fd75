# Finding and calling the Python package.

default_environment <- "r-subtfr"

python_module <- function(name) {
  chosen <- nzchar(Sys.getenv("RETICULATE_PYTHON")) || reticulate::py_available()
  if (!chosen && reticulate::virtualenv_exists(default_environment)) {
    # As a mere wish it would lose to a .venv or a Pipfile in the working folder. An earlier
    # use_python() of the user's stands.
    reticulate::use_virtualenv(default_environment, required = is.null(required_python()))
  }
  tryCatch(reticulate::import(name), error = function(error) {
    stop(what_is_missing(error), call. = FALSE)
  })
}

required_python <- function() asNamespace("reticulate")$.globals$required_python_version

what_is_missing <- function(error) {
  reason <- trimws(strsplit(conditionMessage(error), "\n")[[1]][1])
  if (!reticulate::py_available()) {
    return(paste0("No Python could be started (", reason, "): run subtfr_install(), or set ",
                  "RETICULATE_PYTHON to a Python 3.11 or later that has subtfr, and restart R."))
  }
  python <- reticulate::py_config()$python
  is_installed <- reticulate::virtualenv_exists(default_environment)
  own <- if (is_installed) reticulate::virtualenv_python(default_environment)
  remedy <- if (is_installed && normalizePath(dirname(own)) != normalizePath(dirname(python))) {
    paste0("It was chosen before subtfr's own. Restart R, and begin with ",
           "Sys.setenv(RETICULATE_PYTHON = ", encodeString(own, quote = '"'), ").")
  } else if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) {
    paste("RETICULATE_PYTHON names it. Install subtfr there, or unset that variable and run",
          "subtfr_install(). Then restart R.")
  } else {
    "Run subtfr_install(), and restart R."
  }
  paste0("The Python at ", python, " cannot import subtfr (", reason, "). ", remedy)
}

subtfr_available <- function() {
  tryCatch(!is.null(python_module("subtfr.from_r")), error = function(error) {
    message(conditionMessage(error))
    FALSE
  })
}

subtfr_example <- function(name) python_module("subtfr")$example_path(name)

call_python <- function(job, arguments, verbose) {
  if (!is.atomic(verbose) || length(verbose) != 1 || is.na(as.logical(verbose))) {
    stop("`verbose` must be TRUE or FALSE.", call. = FALSE)
  }
  if (job %in% c("project", "national", "validate", "estimate")) {
    arguments$seed <- arguments$seed %||% sample.int(.Machine$integer.max, 1)
  }
  answer <- python_module("subtfr.from_r")$call(job, plain_arguments(arguments))
  if (verbose) for (note in answer$notes) message(note)
  for (text in answer$warnings) warning(text, call. = FALSE)
  if (!is.null(answer$error)) stop(answer$error, call. = FALSE)
  answer$value
}
