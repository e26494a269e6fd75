\name{subtfr_install}
\alias{subtfr_install}
\alias{subtfr_available}
\alias{subtfr_example}
\title{The Python side, and its made-up example}
\description{
\code{subtfr_install} puts the Python package in a virtual environment. The environment
\code{"r-subtfr"} is used unasked, unless \env{RETICULATE_PYTHON} is set or Python is already running.
subtfr is in no registry, so reticulate cannot fetch it by itself. With reticulate 1.41 or later you may
instead declare its source, as in \code{reticulate::py_require("subtfr @ git+https://...")}.
\code{subtfr_available} checks the installation and says what is missing.
\code{subtfr_example} finds the made-up inputs that come with it.
}
\usage{
subtfr_install(source, envname = "r-subtfr", python = Sys.which("python3"))
subtfr_available()
subtfr_example(name)
}
\arguments{
  \item{source}{The project's folder, a wheel, or a \code{git+} URL.}
  \item{envname}{The name or path of the virtual environment.}
  \item{python}{A Python of version 3.11 or later, built with its shared library. If it is not given,
    the first that suits is taken from the PATH, Windows' launcher and the usual folders.}
  \item{name}{Such as \code{"office.csv"}, \code{"regions.tsv"}, \code{"women.tsv"},
    \code{"borders.geojson"} or \code{"national"}. A wrong name lists them all.}
}
\value{
The path of the environment's Python, invisibly; \code{TRUE} or \code{FALSE}; and a path.
}
\examples{
if (subtfr_available()) subtfr_example("office.csv")
\dontrun{
subtfr_install("path/to/the/project")
}
}
