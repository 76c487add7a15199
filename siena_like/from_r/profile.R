# R reads this before a script of `siena-like run`, and so do the script's parallel workers.
local({
  code <- new.env(parent = baseenv())
  for (file in list.files(Sys.getenv("SIENA_LIKE_R_CODE"), "[.]R$", full.names = TRUE)) {
    sys.source(file, code, keep.source = FALSE)
  }
  code$take_over()
})

# It stands where the user's own profile would have been read.
local({
  own <- Sys.getenv("SIENA_LIKE_OWN_PROFILE")
  files <- if (nzchar(own)) own else c(".Rprofile", "~/.Rprofile")
  if (any(file.exists(files))) source(files[file.exists(files)][1])
})
