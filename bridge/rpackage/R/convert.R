# Values cross as plain lists and scalars: older reticulates cannot convert NumPy 2 or pandas 3.

`%||%` <- function(value, otherwise) if (is_absent(value)) otherwise else value

is_absent <- function(value) is.null(value) || (is.atomic(value) && length(value) == 1 && is.na(value))

# An input may be a list of its file and its own options, which are arguments too.
plain_arguments <- function(arguments) {
  if (any(!nzchar(names(arguments)))) input_error("Every further argument needs its name.")
  names(arguments) <- chartr(".", "_", names(arguments))
  arguments <- arguments[!duplicated(names(arguments), fromLast = TRUE)]
  Map(function(value, name) {
    if (name %in% c("national", "world", "match")) value <- as_simulation(value, sub("national", "sim.dir", name))
    if (is_result(value)) input_error("`", name, "` cannot be the result of a projection.")
    if (name == "groups" && !is.null(value)) return(plain_groups(value))
    if (name == "regions" && anyNA(value)) input_error("`regions` has a missing value.")
    if (is.list(value) && !is.data.frame(value) && "file" %in% names(value)) return(plain_arguments(value))
    if (grepl("(^|_)where$", name) && !is.null(names(value))) return(plain_conditions(value))
    # Only weights go by their names. Elsewhere a vector's names are an accident.
    if (name == "weights" && is.atomic(value) && !is.null(names(value)) && (is.numeric(value) || length(value) > 1)) {
      value <- as.list(value)
    }
    if (is.atomic(value) && is.null(dim(value)) && length(value) > 1 && anyNA(value)) {
      input_error("`", chartr("_", ".", name), "` has a missing value.")
    }
    plain_value(value)
  }, arguments, names(arguments))
}

# Python would take a list of columns for a list of groups, so a data frame goes as a file.
plain_groups <- function(groups) {
  if (is.data.frame(groups)) return(list(file = plain_value(groups)))
  is_file <- is.character(groups) && length(groups) == 1 && is.null(names(groups))
  is_named_list <- is.list(groups) && !is.null(names(groups)) && all(nzchar(names(groups)))
  if (!is_file && !is_named_list) {
    input_error("`groups` must be a data frame, a file, or a named list such as list(North = c(\"A\", \"B\")).")
  }
  plain_value(groups)
}

# c(unit = "NR", geo = "SE*", geo = "NO*") has two columns.
plain_conditions <- function(where) {
  columns <- as_utf8(names(where))
  if (any(!nzchar(columns))) input_error("Name each value of `where` by its column.")
  by_column <- split(lapply(unname(where), plain_value), factor(columns, unique(columns)))
  lapply(by_column, function(values) do.call(c, lapply(values, as.list)))
}

plain_value <- function(value) {
  if (is_absent(value)) return(NULL)
  if (stats::is.ts(value) && is.matrix(value)) value <- data.frame(year = c(stats::time(value)), unclass(value), check.names = FALSE)
  if (is.data.frame(value) || is.matrix(value)) return(plain_columns(as.data.frame(value)))
  if (is.list(value)) return(plain_list(value))
  if (!is.atomic(value)) input_error("An argument is of the class ", class(value)[1], ", which subtfr cannot use.")
  if (is.factor(value)) value <- as.character(value)
  if (is.character(value)) value <- as_utf8(value)
  values <- as.list(unname(as.vector(value)))
  # reticulate would turn NA into TRUE, "NA" or the lowest integer.
  values[is.na(value)] <- list(NULL)
  if (length(values) == 1) values[[1]] else values
}

plain_list <- function(values) {
  if (!is.null(names(values))) {
    names(values) <- as_utf8(names(values))
    # Python would keep only the last.
    repeated <- names(values)[duplicated(names(values))]
    if (length(repeated)) input_error("A list or vector has the name '", repeated[1], "' twice.")
  }
  lapply(values, plain_value)
}

# Text that is already valid UTF-8 is left alone, because enc2utf8() spoils it in the C locale.
as_utf8 <- function(text) {
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  Encoding(text[unmarked]) <- "UTF-8"
  enc2utf8(text)
}

# haven keeps Stata's and SPSS's codes with their labels. A region needs both.
without_labels <- function(column, title, titles) {
  if (!inherits(column, c("haven_labelled", "labelled"))) return(structure(list(column), names = title))
  codes <- as.vector(unclass(column))
  range <- attr(column, "na_range")
  codes[codes %in% attr(column, "na_values")] <- NA
  if (!is.null(range)) codes[!is.na(codes) & codes >= range[1] & codes <= range[2]] <- NA
  labels <- attr(column, "labels")
  words <- names(labels)[match(codes, labels)]
  columns <- structure(list(codes), names = title)
  if (is.null(words) || anyNA(words[!is.na(codes)])) return(columns)
  if (grepl("countr|iso", title, ignore.case = TRUE)) return(columns)
  if (grepl("code|(^|[_. ])id$|^(nuts|fips)", title, ignore.case = TRUE)) {
    return(if ("name" %in% titles) columns else c(columns, list(name = words)))
  }
  is_region <- grepl("reg|name|state|prov|county|district|munic|area|geo", title, ignore.case = TRUE)
  structure(list(words, codes), names = c(title, paste(title, "code")))[c(TRUE, is_region)]
}

plain_columns <- function(frame) {
  if (anyDuplicated(names(frame))) {
    input_error("The data frame has two columns called '", names(frame)[duplicated(names(frame))][1],
                "'.")
  }
  columns <- as.list(frame)
  rows <- attr(frame, "row.names")
  are_years <- length(rows) > 0 && is.numeric(rows) && all(rows > 1700 & rows < 2400)
  if (is.character(rows) || are_years) columns <- c(list(" " = as.character(rows)), columns)
  columns <- do.call(c, unname(Map(without_labels, columns, names(columns), list(names(columns)))))
  lapply(columns, function(column) {
    exact <- is.double(column) && !is.object(column)
    text <- if (exact) sprintf("%.17g", column) else as_utf8(as.character(column))
    as.list(ifelse(is.na(column) | is.na(text), "", text))
  })
}

as_data_frame <- function(columns) {
  list2DF(lapply(columns, function(column) {
    if (is.list(column)) column[vapply(column, is.null, NA)] <- NA
    values <- if (length(column)) unlist(column) else logical()
    if (is.double(values)) replace(values, is.nan(values), NA) else values
  }))
}
