# Installing the Python package.

subtfr_install <- function(source, envname = "r-subtfr", python = Sys.which("python3")) {
  if (missing(source)) {
    input_error("Give the source: subtfr's folder, a wheel, or a git+ URL.")
  }
  # pip would look a bare name up in a registry, where anyone could have put a package under ours.
  if (!is.character(source) || length(source) != 1 || !is_direct_source(source)) {
    input_error("The source must be an existing folder or wheel, or a URL. subtfr is in no registry.")
  }
  python <- first_suitable(if (missing(python)) python_candidates() else python)
  if (file.exists(source)) source <- normalizePath(source)
  if (!reticulate::virtualenv_exists(envname)) {
    reticulate::virtualenv_create(envname, python = python, packages = FALSE)
  }
  installed <- reticulate::virtualenv_python(envname)
  install <- c("-m", "pip", "install", "--upgrade", shQuote(source))
  if (system2(installed, install, env = own_libraries_first(installed)) != 0) {
    input_error("pip could not install ", source, "; its output above says why.")
  }
  if (reticulate::py_available()) message("Python is already running. Restart R to use the new one.")
  invisible(installed)
}

is_direct_source <- function(source) file.exists(source) | grepl("://", source, fixed = TRUE)

# Windows has no python3, or only the Store's stand-in. macOS's is too old, and RStudio started
# from the Finder does not have Homebrew on its PATH.
python_candidates <- function() {
  launcher <- Sys.which("py")
  listed <- if (nzchar(launcher)) output_of(launcher, "-0p")
  on_path <- outer(strsplit(Sys.getenv("PATH"), .Platform$path.sep)[[1]], c("python3.1?", "python3", "python", "python.exe"), file.path)
  usual <- c(
    file.path(Sys.getenv(c("LOCALAPPDATA", "ProgramFiles")), c("Programs/Python", "."), "Python3*/python.exe"),
    "/Library/Frameworks/Python.framework/Versions/3.*/bin/python3",
    file.path(c("/opt/homebrew/bin", "/usr/local/bin"), "python3.1?"),
    "~/.pyenv/versions/3.*/bin/python3"
  )
  found <- c(Sys.which(c("python3", "python")), sub("^ *-\\S+ +(\\* +)?", "", sub(" \\*$", "", listed)),
             Sys.glob(chartr("\\", "/", c(on_path, usual))))
  unique(found[nzchar(found)])
}

output_of <- function(program, arguments) {
  tryCatch(suppressWarnings(system2(program, arguments, stdout = TRUE, stderr = FALSE)),
           error = function(error) character())
}

first_suitable <- function(pythons) {
  # Numba has no wheels for Intel Macs beyond Python 3.13.
  test <- paste("import platform, sys;", "print((3, 11) <= sys.version_info and not (sys.version_info >= (3, 14)",
                "and sys.platform == 'darwin' and platform.machine() == 'x86_64'))")
  unusable <- NULL
  for (python in pythons) {
    if (!identical(output_of(python, c("-c", shQuote(test))), "True")) next
    if (reticulate_can_use(python)) return(python)
    unusable <- c(unusable, python)
  }
  if (is.null(unusable)) {
    input_error("Python 3.11 or later is needed (at most 3.13 on an Intel Mac): install it, and give its ",
                "path as `python` if it is not found.")
  }
  input_error("reticulate ", getNamespaceVersion("reticulate"), " cannot use ", unusable[1], ": upgrade ",
              "reticulate, or give a Python 3.11 with its shared library as `python`.")
}

# R's library path can make a Python load the system's libpython, and so lose its ssl module.
own_libraries_first <- function(python) {
  if (Sys.info()[["sysname"]] != "Linux") return(character())
  own <- file.path(dirname(dirname(normalizePath(python))), "lib")
  paste0("LD_LIBRARY_PATH=", shQuote(paste(own, Sys.getenv("LD_LIBRARY_PATH"), sep = ":")))
}

reticulate_can_use <- function(python) {
  restore <- set_variable("RETICULATE_PYTHON", python)
  on.exit(restore())
  tryCatch(!is.null(suppressWarnings(reticulate::py_discover_config())$libpython),
           error = function(error) FALSE)
}
