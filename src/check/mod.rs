//! The independent checker. It evaluates schemas and rules directly and never imports `solve`.
