//! Searches against Bleve's answers, against a model, and with bad input.

mod bleve;
mod fragments;
mod model;
mod refusals;
mod support;
mod trees;
