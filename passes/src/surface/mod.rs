//! The passes that run once for each file and need nothing outside it.
