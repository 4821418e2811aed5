//! Tools for testing a contact law.
