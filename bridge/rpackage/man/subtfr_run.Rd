\name{subtfr_run}
\alias{subtfr_run}
\title{Run a job file}
\description{
Reads, projects and writes the reports, as a job file says. Everything is checked before anything
is written. Every result holds the job file that repeats it, as \file{job.toml}.
}
\usage{
subtfr_run(job, overwrite = FALSE, verbose = TRUE)
}
\arguments{
  \item{job}{A TOML file. Its keys are the arguments of Python's \code{subtfr.project}, and its
    paths are relative to the file. Its seed is the file's own: \code{set.seed} has no effect.}
  \item{overwrite}{Whether an earlier result may be replaced, even if the file does not say so.}
  \item{verbose}{Whether notes are shown. Warnings always are.}
}
\value{
Invisibly, what \code{\link{subtfr_predict}} returns.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  dir.create(folder <- tempfile())
  file.copy(subtfr_example("office.csv"), folder)
  job <- file.path(folder, "job.toml")
  writeLines(c('out = "result"', "seed = 1", "[table]", 'file = "office.csv"'), job)
  names(subtfr_run(job))
}
}
