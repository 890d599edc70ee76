//! Routes under one next stop, where those to one destination form a tree.
//!
//! A commodity may take any route that it is allowed. Those that this would contradict at a next
//! stop are its *followers*, and change with it. So the rule holds after every change, and the
//! moves need not know of it.

mod route;

mod exits;

mod forest;

mod draw;
mod followers;
mod screen;
mod turns;

mod source;

pub use source::Trees;
