# Values cross as plain lists and scalars: older reticulates cannot convert NumPy 2 or pandas 3.

`%||%` <- function(value, otherwise) if (is_absent(value)) otherwise else value

is_absent <- function(value) is.null(value) || (is.atomic(value) && length(value) == 1 && is.na(value))

plain_value <- function(value) {
  if (is_absent(value)) return(NULL)
  if (is.data.frame(value) || is.matrix(value)) return(plain_columns(as.data.frame(value)))
  if (is.list(value)) return(lapply(value, plain_value))
  labels <- names(value)
  if (is.factor(value)) value <- as.character(value)
  if (is.character(value)) value <- as_utf8(value)
  value <- as.vector(value)
  if (length(value) > 1) structure(as.list(value), names = labels) else value
}

# Text that is already valid UTF-8 is left alone, because enc2utf8() spoils it in the C locale.
as_utf8 <- function(text) {
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  Encoding(text[unmarked]) <- "UTF-8"
  enc2utf8(text)
}

plain_columns <- function(frame) {
  if (anyDuplicated(names(frame))) {
    stop("The data frame has two columns called '", names(frame)[duplicated(names(frame))][1],
         "'.", call. = FALSE)
  }
  columns <- as.list(frame)
  if (is.character(attr(frame, "row.names"))) columns <- c(list(" " = row.names(frame)), columns)
  lapply(columns, function(column) {
    exact <- is.double(column) && !is.object(column)
    text <- if (exact) sprintf("%.17g", column) else as_utf8(as.character(column))
    as.list(ifelse(is.na(column), "", text))
  })
}

as_data_frame <- function(columns) {
  as.data.frame(lapply(columns, function(column) {
    values <- unlist(column)
    if (is.double(values)) replace(values, is.nan(values), NA) else values
  }), stringsAsFactors = FALSE)
}
