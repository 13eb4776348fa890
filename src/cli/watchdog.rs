//! `--timeout` and `--max-memory`: a thread that stops the script when it passes either.

use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use super::signals::INTERRUPT;
use super::{OUT_OF_MEMORY, TIMED_OUT};

const BETWEEN_LOOKS: Duration = Duration::from_millis(5);
/// How long `finally` and `clean` blocks get, before they are stopped in their turn.
const GRACE: Duration = Duration::from_secs(1);
/// Stopping may take a little memory, but not more than this beyond the limit.
const SPARE_MEMORY: u64 = 64 << 20;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    /// In bytes.
    pub memory: Option<u64>,
}

/// A limit that has been passed.
pub struct Breach {
    pub message: String,
    pub code: i32,
}

static BREACH: OnceLock<Breach> = OnceLock::new();

pub fn breach() -> Option<&'static Breach> {
    BREACH.get()
}

/// The memory that the process has written to, which leaves out its own code.
fn memory_in_use() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("RssAnon:")?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

impl Limits {
    /// Starts the clock, if there is any limit.
    pub fn enforce(self) -> Result<(), String> {
        if self.memory.is_some() && memory_in_use().is_none() {
            return Err("--max-memory needs /proc, to see the memory in use".into());
        }
        if self.time.is_some() || self.memory.is_some() {
            let started = thread::Builder::new().spawn(move || self.watch());
            started.map_err(|cause| format!("cannot watch the limits: {cause}"))?;
        }
        Ok(())
    }

    fn watch(self) {
        let began = Instant::now();
        let breach = loop {
            thread::sleep(BETWEEN_LOOKS);
            if let Some(found) = self.check(began) {
                break BREACH.get_or_init(|| found);
            }
        };
        // The first request ends the script, and the second a `finally` block that runs away too.
        let may_go_on = |since: Instant| since.elapsed() < GRACE && !self.is_over(SPARE_MEMORY);
        for _ in 0..2 {
            INTERRUPT.request();
            let since = Instant::now();
            thread::sleep(BETWEEN_LOOKS);
            while may_go_on(since) {
                thread::sleep(BETWEEN_LOOKS);
            }
        }
        // The engine is inside one long step, or waits for input.
        eprintln!("psjit: {}", breach.message);
        signal_hook::low_level::exit(breach.code)
    }

    fn check(self, began: Instant) -> Option<Breach> {
        let (limit, code) = match (self.time, self.memory) {
            (Some(time), _) if began.elapsed() >= time => {
                (format!("time limit of {time:?} (--timeout)"), TIMED_OUT)
            }
            (_, Some(bytes)) if self.is_over(0) => {
                let limit = format!("memory limit of {} MB (--max-memory)", bytes >> 20);
                (limit, OUT_OF_MEMORY)
            }
            _ => return None,
        };
        let message = format!("the script was stopped at its {limit}");
        Some(Breach { message, code })
    }

    fn is_over(self, spare: u64) -> bool {
        self.memory
            .is_some_and(|limit| memory_in_use() > Some(limit.saturating_add(spare)))
    }
}

/// A positive number with one of some units, as a multiple of the unit whose factor is one.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_lowercase();
    let is_named = |names: &str| names.split('|').any(|name| name == unit);
    let (_, factor) = units.iter().find(|(names, _)| is_named(names))?;
    Some(number.parse::<f64>().ok()? * factor).filter(|&amount| amount > 0.0)
}

pub fn parse_time(text: &str) -> Option<Duration> {
    let units = [("|s", 1.0), ("ms", 0.001), ("m", 60.0), ("h", 3600.0)];
    Duration::try_from_secs_f64(quantity(text, &units)?).ok()
}

pub fn parse_size(text: &str) -> Option<u64> {
    const K: f64 = 1024.0;
    let units = [
        ("|b", 1.0),
        ("k|kb|kib", K),
        ("m|mb|mib", K * K),
        ("g|gb|gib", K * K * K),
    ];
    Some(quantity(text, &units)? as u64).filter(|&bytes| bytes >= 1 << 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_units() {
        assert_eq!(parse_time("1.5"), Some(Duration::from_millis(1500)));
        assert_eq!(parse_time("2m"), Some(Duration::from_secs(120)));
        assert_eq!(parse_size("200MB"), Some(200 << 20));
        assert_eq!((parse_time("-1"), parse_time("1d")), (None, None));
        assert_eq!((parse_size("200"), parse_size("MB")), (None, None));
    }
}
