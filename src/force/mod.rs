//! Forces that need no contact.
