# Where the fixtures go, and how they are kept free of the building machine's paths.
example_dir <- file.path("subtfr", "example")
fixture_dir <- "r_fixtures"

write_tsv <- function(table, path) {
  write.table(table, path, sep = "\t", quote = FALSE, row.names = FALSE, na = "")
}

without_prefix <- function(object, prefix) {
  if (is.character(object)) {
    object[] <- sub(prefix, "", object, fixed = TRUE)
  } else if (is.list(object) && !inherits(object, "numeric_version")) {
    kept <- attributes(object)
    object <- lapply(unclass(object), without_prefix, prefix)
    attributes(object) <- kept
  }
  object
}

make_paths_relative <- function(folder) {
  for (path in list.files(folder, "\\.rda$", recursive = TRUE, full.names = TRUE)) {
    objects <- new.env()
    name <- load(path, objects)
    objects[[name]] <- without_prefix(objects[[name]], paste0(normalizePath("."), "/"))
    save(list = name, envir = objects, file = path)
  }
}
