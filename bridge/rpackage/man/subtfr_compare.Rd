\name{subtfr_compare}
\alias{subtfr_compare}
\title{Compare the new round of a projection with the old one}
\description{
Says how the old projection did where the new one has observations, and why the later numbers changed.
}
\usage{
subtfr_compare(old.dir, new.dir, file = NULL, title = NULL, source = NULL,
               verbose = TRUE, ...)
}
\arguments{
  \item{old.dir, new.dir}{Two results, as \code{\link{subtfr_predict}} returns them, or their folders.
    They may be of any release, have variants, or be bayesTFR's.}
  \item{file}{A page (.html), workbook (.xlsx) or document (.pdf) to write, with both fans.}
  \item{title, source}{The title of that file, and whom it credits.}
  \item{verbose}{Whether to show the account.}
  \item{\dots}{Other arguments of Python's \code{subtfr.compare}, such as the \code{years} that the account
    speaks of, and of its report.}
}
\value{
A data frame with a row for each region, year and measure. The columns whose names start with
\code{from_} sum to \code{new} minus \code{old}. The attribute \code{account} has the text.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  table <- subtfr_example("office.csv")
  old <- subtfr_predict(table, through = 2018, end.year = 2030)
  new <- subtfr_predict(table, end.year = 2030)
  head(subtfr_compare(old, new))
}
}
