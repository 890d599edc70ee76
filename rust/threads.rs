//! Thread pools of a chosen size.

use rayon::ThreadPoolBuilder;

/// Runs `work` with rayon limited to `threads` threads (0: one per core).
///
/// The global pool is never used: its threads would not survive a `fork` of the host process.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("the system refused to start a thread").install(work)
}

/// Runs `work(0)`, `work(1)`, … at once, one for each thread of the current pool. Parallel code
/// inside each stays on its own thread.
pub fn on_each_thread<T: Send>(work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    std::thread::scope(|scope| {
        let start = |index| scope.spawn(move || with_threads(1, || work(index)));
        let threads: Vec<_> = (0..rayon::current_num_threads()).map(start).collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// A slice whose separate parts are written by several threads at once.
pub struct Parts<'a, T> {
    start: *mut T,
    len: usize,
    borrow: std::marker::PhantomData<&'a mut [T]>,
}

// SAFETY: threads reach the elements only through `part`, whose callers keep them apart.
unsafe impl<T: Send> Sync for Parts<'_, T> {}

impl<'a, T> Parts<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: std::marker::PhantomData }
    }

    /// # Safety
    /// No two parts that are alive together may overlap.
    #[inline(always)]
    pub unsafe fn part(&self, range: std::ops::Range<usize>) -> &'a mut [T] {
        assert!(range.start <= range.end && range.end <= self.len);
        // SAFETY: the range is in bounds, and the caller guarantees exclusive access.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }

    /// # Safety
    /// As for `part`.
    #[inline(always)]
    pub unsafe fn item(&self, at: usize) -> &'a mut T {
        assert!(at < self.len);
        // SAFETY: the position is in bounds, and the caller guarantees exclusive access.
        unsafe { &mut *self.start.add(at) }
    }
}
