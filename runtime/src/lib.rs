//! What every sx program links, as embedded sx source.
