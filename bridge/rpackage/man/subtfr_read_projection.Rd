\name{subtfr_read_projection}
\alias{subtfr_read_projection}
\title{Open a stored result}
\description{
Opens a regional result that R, Python, the command line or bayesTFR has written.
}
\usage{
subtfr_read_projection(output.dir)
}
\arguments{
  \item{output.dir}{The result's folder.}
}
\value{
A \code{\link{subtfr_projection}}.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  folder <- tempfile()
  subtfr_predict(subtfr_example("office.csv"), output.dir = folder, end.year = 2040, seed = 1)
  subtfr_read_projection(folder)
}
}
