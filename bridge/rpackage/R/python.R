# Finding and calling the Python package.

default_environment <- "r-subtfr"

needed_interface <- 2

# reticulate advises packages to declare their needs here. Only the version of Python is declared.
# subtfr is in no registry, so uv must never be asked for that name.
.onLoad <- function(libname, pkgname) {
  if (has_py_require() && !reticulate::py_available()) {
    getExportedValue("reticulate", "py_require")(python_version = ">=3.11")
  }
}

has_py_require <- function() "py_require" %in% getNamespaceExports("reticulate")

# As in py_require("subtfr @ git+https://..."), or with a folder or a wheel.
user_declared_a_source <- function() {
  if (!has_py_require()) return(FALSE)
  packages <- as.character(getExportedValue("reticulate", "py_require")()$packages)
  is_our_folder <- dir.exists(file.path(packages, "subtfr", "from_r"))
  is_located <- grepl("[/\\\\]|[.]whl$", packages)
  any(is_located & (is_our_folder | grepl("subtfr", packages, fixed = TRUE)))
}

python_module <- function(name) {
  if (!reticulate::py_available() && !nzchar(Sys.getenv("RETICULATE_PYTHON"))) {
    if (reticulate::virtualenv_exists(default_environment)) {
      # As a mere wish it would lose to a .venv or a Pipfile in the working folder. An earlier
      # use_python() of the user's stands.
      reticulate::use_virtualenv(default_environment, required = is.null(required_python()))
    } else if (!user_declared_a_source()) {
      # Otherwise reticulate would have uv build an environment, and that one would lack subtfr.
      restore <- set_variable("RETICULATE_USE_MANAGED_VENV", "no")
      on.exit(restore())
      refuse_python_without_subtfr()
    }
  }
  tryCatch(reticulate::import(name), error = function(error) input_error(what_is_missing(error)))
}

# Sets an environment variable, and returns the function that sets it back.
set_variable <- function(name, value) {
  set <- function(value) do.call(Sys.setenv, structure(list(value), names = name))
  before <- Sys.getenv(name, NA)
  set(value)
  function() if (is.na(before)) Sys.unsetenv(name) else set(before)
}

# R can start only one Python. If none is started here, subtfr_install() needs no restart after it.
refuse_python_without_subtfr <- function() {
  python <- tryCatch(suppressWarnings(reticulate::py_discover_config("subtfr"))$python, error = function(error) NULL)
  test <- "import importlib.util as util; print(getattr(util.find_spec('subtfr'), 'origin', None) is not None)"
  if (!is.null(python) && "True" %in% output_of(python, c("-c", shQuote(test)))) return(invisible())
  input_error("No Python with subtfr was found. Run subtfr_install() with subtfr's folder, wheel or git+ URL. ",
              "Or set RETICULATE_PYTHON to a Python that has subtfr.")
}

python_side <- function() {
  module <- python_module("subtfr.from_r")
  if (!reticulate::py_has_attr(module, "INTERFACE_VERSION") || module$INTERFACE_VERSION < needed_interface) {
    input_error("The Python package subtfr is older than this R package. Run subtfr_install() with the new ",
                "source, and restart R.")
  }
  module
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
  tryCatch(!is.null(python_side()), error = function(error) {
    message(conditionMessage(error))
    FALSE
  })
}

subtfr_example <- function(name) {
  call_python("example", list(name = if (missing(name)) "" else name))
}

call_python <- function(job, arguments, verbose = TRUE) {
  verbose <- check_switch(verbose, "verbose")
  if (job %in% c("project", "national", "validate", "estimate")) {
    arguments$seed <- arguments$seed %||% sample.int(.Machine$integer.max, 1)
  }
  arguments <- plain_arguments(arguments)
  answer <- python_side()$call(job, arguments)
  if (verbose) for (note in answer$notes) message(note)
  for (text in answer$warnings) warn(text)
  if (answer$is_fault) stop(answer$error, call. = FALSE)
  if (!is.null(answer$error)) input_error(answer$error)
  answer$value
}
