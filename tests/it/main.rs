//! Tests through the program and the public library. They are one crate, to be linked once.

mod program;

mod command_line;
mod corpus;
mod counting;
mod cover;
mod dtd;
mod entities;
mod fuzz;
mod generate;
mod inputs;
mod limits;
mod lint;
mod outputs;
mod proofs;
mod rules;
mod searching;
mod spec_files;
mod written;
mod xpath;
mod xsd;
