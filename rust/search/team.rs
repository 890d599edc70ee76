//! Several threads on one run.
//!
//! Each has its own copy of the state, and copies the changes that the others keep, which is far
//! quicker than finding them. Two changes seldom meet on a large network. When they do, the plan is
//! a little worse than either thought, and later moves put that right.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::lane::Toll;

/// A change that a thread has kept.
#[derive(Clone, Copy, Debug)]
pub enum News<W> {
    /// A commodity and its way.
    Way(u32, W),
    /// An arc with a wait, and its departures.
    Departures(u32, f64),
    /// The first member sets the prices for all. Under different ones they would undo each
    /// other's moves.
    Worth(u32, f64),
    Toll(Toll),
}

#[derive(Debug)]
pub struct Team<W> {
    /// Per member, what it has yet to hear.
    inboxes: Mutex<Vec<Vec<News<W>>>>,
    size: usize,
    work: AtomicU64,
}

impl<W: Copy> Team<W> {
    pub fn new(size: usize) -> Self {
        Self { inboxes: Mutex::new(vec![Vec::new(); size]), size, work: AtomicU64::new(0) }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Adds a member's work, and returns that of all.
    pub fn count(&self, work: u64) -> u64 {
        self.work.fetch_add(work, Ordering::Relaxed) + work
    }

    /// Sends `news` to the others, and returns theirs followed by it. All members thus hear all
    /// news in one order, and where two have moved a commodity they agree on who was last.
    pub fn exchange(&self, member: usize, news: &[News<W>]) -> Vec<News<W>> {
        let mut inboxes = self.inboxes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_alone = inboxes[member].is_empty();
        inboxes.iter_mut().for_each(|inbox| inbox.extend(news));
        let heard = std::mem::take(&mut inboxes[member]);
        if is_alone { Vec::new() } else { heard }
    }
}
