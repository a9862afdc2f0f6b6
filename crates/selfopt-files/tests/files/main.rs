//! Model files and checkpoints, through the crate's public interface.

mod checkpoints;
mod corruption;
mod habits;
mod indirect;
mod keys;
mod limits;
mod round_trips;
mod sheets;
mod support;
mod values;
mod workspaces;
mod writing;
