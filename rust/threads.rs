//! Thread pools of a chosen size.

use rayon::ThreadPoolBuilder;

/// Runs `work` with rayon limited to `threads` threads (0: one per core).
///
/// The global pool is never used: its threads would not survive a `fork` of the host process.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("the system refused to start a thread").install(work)
}
