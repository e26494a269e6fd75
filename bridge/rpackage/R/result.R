# The result: a list of bayesTFR predictions by country, or a list of such lists by variant.
# The draws stay in the predictions' folders, where Python reads them.

subtfr_read_projection <- function(output.dir) {
  found <- as_data_frame(call_python("read", list(folder = check_folder(output.dir, "output.dir"))))
  load_countries <- function(rows) load_predictions(rows$folder, rows$code)
  if (!any(nzchar(found$variant))) return(load_countries(found))
  as_result(lapply(split(found, factor(found$variant, unique(found$variant))), load_countries))
}

# `stored` has the countries' codes, and any variants with their folders.
load_result <- function(stored, output.dir, before_loading = identity) {
  if ("variants" %in% names(stored)) {
    return(as_result(lapply(stored$variants, function(folder) {
      load_result(stored$codes, file.path(output.dir, folder), before_loading)
    })))
  }
  codes <- as.integer(unlist(stored))
  folders <- file.path(output.dir, "subnat", paste0("c", codes))
  lapply(folders, before_loading)
  load_predictions(folders, codes)
}

load_predictions <- function(folders, codes) {
  predictions <- structure(lapply(folders, load_prediction), names = codes)
  as_result(predictions, fingerprint(vapply(predictions, folder_of, "")))
}

load_prediction <- function(folder) {
  objects <- new.env()
  load(file.path(folder, "predictions", "prediction.rda"), objects)
  prediction <- objects$bayesTFR.prediction
  # The file does not hold its own folder. A national run's chains may lie in a folder within it.
  prediction$output.directory <- normalizePath(file.path(folder, "predictions"), "/")
  subfolder <- file.path(folder, basename(prediction$mcmc.set$meta$output.dir))
  of_chains <- normalizePath(if (dir.exists(subfolder)) subfolder else folder, "/")
  prediction$mcmc.set$meta$output.dir <- of_chains
  for (chain in seq_along(prediction$mcmc.set$mcmc.list)) {
    prediction$mcmc.set$mcmc.list[[chain]]$meta$output.dir <- of_chains
  }
  prediction
}

as_result <- function(elements, fingerprints = NULL) {
  structure(elements, class = c("subtfr_projection", "list"), fingerprints = fingerprints)
}

`[.subtfr_projection` <- function(x, i) as_result(unclass(x)[i], attr(x, "fingerprints"))

is_prediction <- function(value) inherits(value, "bayesTFR.prediction")

is_result <- function(value) {
  if (is_prediction(value) || inherits(value, "subtfr_projection")) return(TRUE)
  is.list(value) && length(value) > 0 && all(vapply(value, is_prediction, NA))
}

has_variants <- function(result) {
  !is_prediction(result) && length(result) > 0 && all(vapply(result, inherits, NA, "subtfr_projection"))
}

folder_of <- function(prediction) dirname(prediction$output.directory)

# A run's record holds its inputs, options and seed. The fingerprints are named by folder.
fingerprint <- function(folders) {
  structure(unname(tools::md5sum(file.path(folders, "subtfr.json"))), names = unname(folders))
}

# The folder of each prediction, after a check that it still holds that run.
checked_folders <- function(result) {
  predictions <- if (is_prediction(result)) list(result) else unclass(result)
  if (length(predictions) == 0 || !all(vapply(predictions, is_prediction, NA))) {
    input_error("The result is empty, or has an element that is no prediction. Check its names().")
  }
  vapply(predictions, USE.NAMES = FALSE, FUN.VALUE = "", function(prediction) {
    folder <- folder_of(prediction)
    if (!dir.exists(prediction$output.directory)) {
      input_error("The result's folder ", folder, " is gone. A temporary folder lasts only as long as R runs. ",
                  "To keep a result, give `output.dir`, and open it later with subtfr_read_projection().")
    }
    if (is_replaced(prediction, attr(result, "fingerprints"))) {
      input_error("A later run has replaced this result in ", folder, ". Use that run's result, or give ",
                  "each run its own `output.dir`.")
    }
    folder
  })
}

is_replaced <- function(prediction, fingerprints) {
  folder <- folder_of(prediction)
  if (folder %in% names(fingerprints) && !is.na(fingerprints[folder])) {
    return(!identical(fingerprint(folder), fingerprints[folder]))
  }
  # A prediction that was taken out of its list, or is bayesTFR's, has only its numbers to go by.
  objects <- new.env()
  load(file.path(prediction$output.directory, "prediction.rda"), objects)
  !identical(objects$bayesTFR.prediction$quantiles, prediction$quantiles)
}

# What Python needs to open a result, which is an object or a folder.
result_source <- function(result, name = "result") {
  if (missing(result) || !(is_result(result) || (is.character(result) && length(result) == 1 && !is.na(result)))) {
    input_error("`", name, "` must be what subtfr_predict() returned, or the folder of a result.")
  }
  if (is.character(result)) return(result)
  if (!has_variants(result)) {
    folders <- checked_folders(result)
    return(list(folders = folders, variants = rep("", length(folders))))
  }
  folders <- lapply(result, checked_folders)
  list(folders = unlist(folders, use.names = FALSE), variants = rep(names(result), lengths(folders)))
}

# The `output.dir` that a result was stored in. Its predictions lie in [variant/]subnat/c<code>.
home_of <- function(result) {
  if (is.character(result)) return(result)
  if (has_variants(result)) return(dirname(home_of(result[[1]])))
  folder <- checked_folders(result)[1]
  if (basename(dirname(folder)) == "subnat") dirname(dirname(folder)) else folder
}

# A prediction that serves as the nation of another run, or as its world, is given by its file.
as_simulation <- function(value, name) {
  if (!is_result(value)) return(value)
  if (has_variants(value) || length(checked_folders(value)) > 1) {
    input_error("`", name, "` has several variants or countries. Choose one, as in `result[[1]]`.")
  }
  prediction <- if (is_prediction(value)) value else value[[1]]
  if (basename(prediction$output.directory) == "predictions") return(folder_of(prediction))
  file.path(prediction$output.directory, "prediction.rda")
}
