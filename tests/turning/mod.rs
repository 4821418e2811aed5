//! Contacts and bonds in bodies that turn, at the automatic step.

mod bonds;
mod common;
mod conformance;
mod contacts;
