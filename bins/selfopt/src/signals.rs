//! Ctrl-C and SIGTERM ask a search to stop. A later one ends the program at once.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use selfopt::Monitor;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

const POLL: Duration = Duration::from_millis(20);

/// `timeout` and some batch systems send one request as two signals, which must not lose the result.
const ONE_REQUEST: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Flags {
    received: Arc<AtomicBool>,
    fatal: Arc<AtomicBool>,
}

/// Handlers cannot be taken back, so they are installed once and steered by flags.
static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags::default();
    for signal in [SIGINT, SIGTERM] {
        // Where a handler is refused, the signal keeps its usual effect.
        let _ = flag::register_conditional_default(signal, flags.fatal.clone())
            .and_then(|_| flag::register(signal, flags.received.clone()));
    }
    flags
});

/// Passes signals on to a monitor, until it is dropped.
pub(crate) struct Interrupts(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl Interrupts {
    pub(crate) fn catch(monitor: Monitor) -> Self {
        FLAGS.received.store(false, SeqCst);
        let (alive, dropped) = mpsc::channel();
        let watcher = thread::Builder::new().spawn(move || {
            let mut first = None;
            while dropped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if FLAGS.received.load(SeqCst) {
                    monitor.interrupt();
                    FLAGS.fatal.store(first.get_or_insert_with(Instant::now).elapsed() > ONE_REQUEST, SeqCst);
                }
            }
        });
        FLAGS.fatal.store(watcher.is_err(), SeqCst);
        Self(watcher.ok().map(|watcher| (alive, watcher)))
    }

    pub(crate) fn received(&self) -> Arc<AtomicBool> {
        FLAGS.received.clone()
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        if let Some((alive, watcher)) = self.0.take() {
            drop(alive);
            let _ = watcher.join();
        }
        FLAGS.fatal.store(true, SeqCst);
    }
}
