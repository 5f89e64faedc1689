//! Reads a ring of rotated files as they grow, one after another.

mod counter;
mod follower;
mod growing;
mod names;
mod reading;
mod ring;

pub use follower::Follower;
pub use names::FollowedNames;
