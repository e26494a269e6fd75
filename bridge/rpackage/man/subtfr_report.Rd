\name{subtfr_report}
\alias{subtfr_report}
\title{Write a report, a workbook or charts}
\description{
Writes a regional result, subtfr's or bayesTFR's, as an HTML report, a workbook or a PDF. Only the files of an
earlier report are replaced.
}
\usage{
subtfr_report(output.dir, file = NULL, charts = NULL, map = NULL, years = NULL,
              same.axis = FALSE, replacement = FALSE, sim.dir = NULL,
              title = NULL, source = NULL, measures = NULL, ...)
}
\arguments{
  \item{output.dir}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{file}{Its ending chooses a page (.html), a workbook (.xlsx) or a document (.pdf).
    Without it and \code{charts}, \file{report.html} in the result's folder.}
  \item{charts}{A folder that gets a PNG for each region.}
  \item{map}{A GeoJSON or TopoJSON file, whose shapes are matched to the regions by code or name.}
  \item{years}{Those of the table, the findings and the maps; by default round ones.}
  \item{same.axis}{Whether all charts have one y axis.}
  \item{replacement}{Whether the charts show the replacement level.}
  \item{title}{The title, in the place of the standard one.}
  \item{source}{Whom to credit, such as your office.}
  \item{measures}{What the printed maps show: \code{"median"}, \code{"change"} or \code{"width"}.}
  \item{sim.dir}{The national run, to show with a result of bayesTFR's.}
  \item{\dots}{Other options of a report, named as on the command line, with dots:
    \describe{
      \item{\code{regions}}{The regions to report on, by name or code. \code{region} works too.}
      \item{\code{groups}, \code{weights}}{Groups of regions, as in \code{\link{subtfr_aggregate}}.}
      \item{\code{sum.years}}{Years over which the births are summed: \code{2026:2030},
        \code{c(2026, 2030)} or \code{"2026-2030"}. A list gives several sums.}
    }}
}
\value{
Invisibly, the file and the folder that were written.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2030, seed = 1,
                           women = subtfr_example("future-women.csv"))
  subtfr_report(result, tempfile(fileext = ".xlsx"), sum.years = 2026:2030,
                groups = list(Coasts = c("East Coast", "West Coast")))
}
}
