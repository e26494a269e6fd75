# Finding, installing and calling the Python package.

default_environment <- "r-subtfr"

python_module <- function(name) {
  chosen <- nzchar(Sys.getenv("RETICULATE_PYTHON")) || reticulate::py_available()
  if (!chosen && reticulate::virtualenv_exists(default_environment)) {
    reticulate::use_virtualenv(default_environment, required = FALSE)
  }
  tryCatch(reticulate::import(name), error = function(error) {
    stop(what_is_missing(error), call. = FALSE)
  })
}

what_is_missing <- function(error) {
  found <- if (reticulate::py_available()) {
    paste("The Python at", reticulate::py_config()$python, "cannot import subtfr")
  } else {
    "No Python could be started"
  }
  reason <- trimws(strsplit(conditionMessage(error), "\n")[[1]][1])
  paste0(found, " (", reason, "): run subtfr_install(), or set RETICULATE_PYTHON to a ",
         "Python 3.11 or later that has it, and restart R.")
}

subtfr_available <- function() {
  tryCatch(!is.null(python_module("subtfr.from_r")), error = function(error) {
    message(conditionMessage(error))
    FALSE
  })
}

subtfr_install <- function(source, envname = "r-subtfr", python = Sys.which("python3")) {
  if (missing(source)) {
    stop("Give the source: subtfr's folder, a wheel, or a git+ URL.", call. = FALSE)
  }
  recent <- c("-c", shQuote("import sys; sys.exit(sys.version_info < (3, 11))"))
  if (!nzchar(python) || suppressWarnings(system2(python, recent)) != 0) {
    stop("Python 3.11 or later is needed: install it, and give its path as `python`.", call. = FALSE)
  }
  if (!reticulate_can_use(python)) {
    stop("reticulate ", getNamespaceVersion("reticulate"), " cannot use ", python, ": upgrade ",
         "reticulate, or give a Python 3.11 with its shared library as `python`.", call. = FALSE)
  }
  if (file.exists(source)) source <- normalizePath(source)
  if (!reticulate::virtualenv_exists(envname)) {
    reticulate::virtualenv_create(envname, python = python, packages = FALSE)
  }
  installed <- reticulate::virtualenv_python(envname)
  install <- c("-m", "pip", "install", "--upgrade", shQuote(source))
  if (system2(installed, install, env = own_libraries_first(installed)) != 0) {
    stop("pip could not install ", source, "; its output above says why.", call. = FALSE)
  }
  invisible(installed)
}

# R's library path can make a Python load the system's libpython, and so lose its ssl module.
own_libraries_first <- function(python) {
  if (Sys.info()[["sysname"]] != "Linux") return(character())
  own <- file.path(dirname(dirname(normalizePath(python))), "lib")
  paste0("LD_LIBRARY_PATH=", shQuote(paste(own, Sys.getenv("LD_LIBRARY_PATH"), sep = ":")))
}

reticulate_can_use <- function(python) {
  before <- Sys.getenv("RETICULATE_PYTHON", NA)
  on.exit(if (is.na(before)) Sys.unsetenv("RETICULATE_PYTHON") else Sys.setenv(RETICULATE_PYTHON = before))
  Sys.setenv(RETICULATE_PYTHON = python)
  tryCatch(!is.null(suppressWarnings(reticulate::py_discover_config())$libpython),
           error = function(error) FALSE)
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
  found <- gregexpr("(?<![^ ])--[a-z][a-z-]*", text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(options) {
    plain <- chartr("-", ".", substring(options, 3))
    sprintf("`%s`", ifelse(options %in% names(argument_names), argument_names[options], plain))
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
