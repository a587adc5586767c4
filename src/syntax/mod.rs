//! Readers that turn text into trees with spans. Nothing here knows what the text means.
