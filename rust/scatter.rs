//! A slice that several threads write at scattered places. All of the crate's `unsafe` rests on it.
//!
//! Where each thread has a stretch to itself, `split_off_mut` does the job safely.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};
#[cfg(debug_assertions)]
use std::sync::atomic::{AtomicU32, Ordering};

pub struct Scatter<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
    /// Per element, the claim that has touched it, counted from 1.
    #[cfg(debug_assertions)]
    owners: Vec<AtomicU32>,
}

// SAFETY: elements are reached only through claims, which keep to separate elements.
unsafe impl<T: Send> Sync for Scatter<'_, T> {}

/// One thread's access to a `Scatter`.
pub struct Claim<'a, T> {
    scatter: &'a Scatter<'a, T>,
    #[cfg_attr(not(debug_assertions), expect(dead_code))]
    owner: usize,
}

impl<'a, T> Scatter<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self {
            start: slice.as_mut_ptr(),
            len: slice.len(),
            borrow: PhantomData,
            #[cfg(debug_assertions)]
            owners: slice.iter().map(|_| AtomicU32::new(0)).collect(),
        }
    }

    /// # Safety
    /// Each claim has an `owner` of its own, and no element is reached through two claims. Builds
    /// with debug assertions, as in the tests, check the latter on every access.
    pub unsafe fn claim(&'a self, owner: usize) -> Claim<'a, T> {
        Claim { scatter: self, owner }
    }
}

impl<T> Claim<'_, T> {
    #[inline(always)]
    fn locate(&self, range: Range<usize>) -> *mut [T] {
        assert!(range.start <= range.end && range.end <= self.scatter.len);
        #[cfg(debug_assertions)]
        for owner in &self.scatter.owners[range.clone()] {
            let mark = self.owner as u32 + 1;
            let earlier = owner.swap(mark, Ordering::Relaxed);
            assert!(earlier == 0 || earlier == mark, "two claims reach one element");
        }
        std::ptr::slice_from_raw_parts_mut(
            self.scatter.start.wrapping_add(range.start),
            range.len(),
        )
    }
}

impl<T> Index<Range<usize>> for Claim<'_, T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, range: Range<usize>) -> &[T] {
        // SAFETY: the range is in bounds, and no other claim reaches it.
        unsafe { &*self.locate(range) }
    }
}

impl<T> IndexMut<Range<usize>> for Claim<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, range: Range<usize>) -> &mut [T] {
        // SAFETY: as above, and this claim is borrowed exclusively.
        unsafe { &mut *self.locate(range) }
    }
}

impl<T> Index<u32> for Claim<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, at: u32) -> &T {
        &self[at as usize..at as usize + 1][0]
    }
}

impl<T> IndexMut<u32> for Claim<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, at: u32) -> &mut T {
        &mut self[at as usize..at as usize + 1][0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_write_interleaved_elements() {
        let mut values = [0; 100];
        let scatter = &Scatter::new(&mut values);
        std::thread::scope(|scope| {
            for owner in 0..2 {
                // SAFETY: one has the even elements and the other the odd ones.
                let mut claim = unsafe { scatter.claim(owner) };
                scope.spawn(move || (owner as u32..100).step_by(2).for_each(|at| claim[at] = at));
            }
        });
        assert!(values.into_iter().eq(0..100));
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "two claims")]
    fn overlapping_claims_are_caught() {
        let mut values = [0; 4];
        let scatter = Scatter::new(&mut values);
        // SAFETY: the overlap is refused before a reference is made.
        let [mut first, second] = [0, 1].map(|owner| unsafe { scatter.claim(owner) });
        first[0..3].fill(1);
        assert_eq!(second[2], 1);
    }
}
