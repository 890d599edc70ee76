//! Several threads on one run.
//!
//! Each has its own copy of the state, and copies the changes that the others keep, which is far
//! quicker than finding them. Two changes seldom meet on a large network. When they do, the plan is
//! a little worse than either thought, and later moves put that right.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// Its members exchange changes of type `C`.
#[derive(Debug)]
pub struct Team<C> {
    /// Per member, what it has yet to hear.
    inboxes: Mutex<Vec<Vec<C>>>,
    size: usize,
    work: AtomicU64,
}

impl<C: Copy> Team<C> {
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

    /// Sends `changes` to the others, and returns theirs followed by them. All members thus hear
    /// all changes in one order, and where two have moved a commodity they agree on who was last.
    pub fn exchange(&self, member: usize, changes: &[C]) -> Vec<C> {
        let mut inboxes = self.inboxes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_alone = inboxes[member].is_empty();
        inboxes.iter_mut().for_each(|inbox| inbox.extend(changes));
        let heard = std::mem::take(&mut inboxes[member]);
        if is_alone { Vec::new() } else { heard }
    }
}
