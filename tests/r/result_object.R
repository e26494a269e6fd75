# The R package's result beside the real bayesTFR: FOLDER
suppressPackageStartupMessages(library(bayesTFR))
library(subtfr)
folder <- commandArgs(trailingOnly = TRUE)
pdf(NULL)
result <- subtfr_predict(subtfr_example("office.csv"), output.dir = file.path(folder, "ours"), end.year = 2040,
                         nr.traj = 100, seed = 1, verbose = FALSE)
prediction <- result[["9001"]]
medians <- function(result) as.data.frame(result, regions = "Lakeland")$median
table <- tfr.trajectories.table(prediction, "Lakeland")
stopifnot(all.equal(unname(table[as.character(2020:2040), "median"]), medians(result)))
stopifnot(identical(sapply(result, function(one) nrow(get.countries.table(one))), c("9001" = 8L)))
tfr.trajectories.plot(prediction, "Lakeland")
invisible(capture.output(summary(prediction, "Lakeland")))

# A shift in bayesTFR reaches our data frames.
before <- medians(result)
invisible(tfr.median.shift(dirname(prediction$output.directory), "Lakeland", shift = 0.25))
stopifnot(all.equal(suppressWarnings(medians(result))[-1], before[-1] + 0.25))

# bayesTFR's own result goes to our functions.
invisible(capture.output(theirs <- tfr.predict.subnat(9001, subtfr_example("regions.tsv"), subtfr_example("national"),
                                                      output.dir = file.path(folder, "theirs"), verbose = FALSE)))
draws <- get.tfr.trajectories(theirs[["9001"]], "Lakeland")["2048", ]
stopifnot(subtfr_probability_below(theirs, "Lakeland", 1.8, year = 2048)$probability == mean(draws < 1.8))
plot(subtfr_read_projection(file.path(folder, "theirs")))

for (model in c("un", "both")) {
  nation <- subtfr_national(subtfr_example("office.csv"), national.model = model, end.year = 2040, nr.traj = 100,
                            seed = 1, verbose = FALSE)
  DLcurve.plot(nation, "Avalonia")
}
cat("all work")
