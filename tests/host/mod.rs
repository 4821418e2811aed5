//! What a host program needs: free bodies, fluids, queries, feeding and cheap edits.

mod edits;
mod feeding;
mod fluid;
mod free_bodies;
mod queries;
mod scenes;
mod together;
