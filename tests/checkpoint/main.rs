//! Checkpoints: exact restarts, the code that must come back, damage, and the format.

mod code;
mod damage;
mod format;
mod restart;
mod scenes;
mod sections;
