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

# Python's messages name command-line options.
argument_names <- c(
  "--country" = "countries", "--national" = "sim.dir", "--start-year" = "start.year",
  "--end-year" = "end.year", "--trajectories" = "nr.traj", "--min-tfr" = "min.tfr",
  "--annual" = "annual = TRUE", "--five-year" = "annual = FALSE", "--cut" = "cuts",
  "--overwrite" = "overwrite = TRUE", "--given-national" = "given.national = TRUE",
  "--update-national" = "update.national = TRUE", "--fit-world" = "fit.world = TRUE",
  "--out" = "output.dir"
)

in_r_terms <- function(text, terms) {
  argument_names <- c(terms, argument_names)
  # An option that is to be typed comes with its value: "give --min-tfr 0.2".
  value <- "(?: (?:[0-9]+(?:\\.[0-9]+)?(?= *(?:[.,](?![0-9])|$|to ))|'[^']*'|scale-ar1|adaptive|scale))?"
  found <- gregexpr(paste0("(?<![^ ])--[a-z][a-z0-9-]*", value), text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(typed) {
    options <- sub(" .*", "", typed)
    values <- sub("^([a-z].*)", "'\\1'", sub("^[^ ]* ?", "", typed))
    plain <- chartr("-", ".", substring(options, 3))
    names <- ifelse(options %in% names(argument_names), argument_names[options], plain)
    sprintf("`%s%s`", names, ifelse(nzchar(values), paste(" =", values), ""))
  })
  text
}

call_python <- function(job, arguments, verbose, terms = NULL) {
  names(arguments) <- chartr(".", "_", names(arguments))
  if (job != "report") arguments$seed <- arguments$seed %||% sample.int(.Machine$integer.max, 1)
  answer <- python_module("subtfr.from_r")$call(job, lapply(arguments, plain_value))
  if (verbose) for (note in answer$notes) message(in_r_terms(note, terms))
  for (text in answer$warnings) warning(in_r_terms(text, terms), call. = FALSE)
  if (!is.null(answer$error)) stop(in_r_terms(answer$error, terms), call. = FALSE)
  answer$value
}
