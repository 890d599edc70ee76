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
