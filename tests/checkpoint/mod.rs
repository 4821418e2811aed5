//! Checkpoints: exact restarts, the code that must come back, damage, and the format.

mod code;
mod damage;
mod format;
mod released;
mod restart;
mod scenes;
mod sections;
