//! Telling the user how long work is going: its stage, the share done and the time left.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

/// The least and the most time between two lines of one stage in a log.
const PAUSES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(60)];

/// How progress shows on standard error.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Never,
    /// As one line that is drawn again and again, if standard error is a terminal.
    OnTerminal,
    /// As plain lines, for a log.
    AsLines,
}

/// Where progress and warnings go.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    pub shown: Shown,
    pub warn: &'a (dyn Fn(&str) + Sync),
}

/// One stage of the work, which ends when this is dropped. Threads can share it.
pub struct Meter {
    done: Arc<AtomicU64>,
    /// The thread that shows the stage, if any. It ends when the channel closes.
    shower: Option<(Sender<()>, JoinHandle<()>)>,
}

impl<'a> Progress<'a> {
    /// Shows nothing, and passes warnings to `warn`.
    pub fn unseen(warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        let shown = Shown::Never;
        Self { shown, warn }
    }

    /// A line that stays, wherever stages show.
    pub fn note(&self, line: &str) {
        if self.shown == Shown::AsLines || self.is_drawn() {
            say(line);
        }
    }

    fn is_drawn(&self) -> bool {
        self.shown == Shown::OnTerminal && std::io::stderr().is_terminal()
    }

    /// A stage with `total` units of work.
    pub fn bar(&self, what: &'static str, total: u64) -> Meter {
        self.follow(what, Some(total), Arc::default())
    }

    /// A stage of unknown size. If its units are counted, `what` names them.
    pub fn step(&self, what: &'static str) -> Meter {
        self.follow(what, None, Arc::default())
    }

    /// A stage whose units are counted elsewhere, in `done`.
    pub fn follow(&self, what: &'static str, total: Option<u64>, done: Arc<AtomicU64>) -> Meter {
        let show = match self.shown {
            Shown::AsLines => log,
            _ if self.is_drawn() => draw,
            _ => return Meter { done, shower: None },
        };
        let (began, counter, (channel, closed)) =
            (Instant::now(), Arc::clone(&done), mpsc::channel());
        let state = move || describe(counter.load(Relaxed), total, began.elapsed());
        let goes_on = move |pause| closed.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
        let thread = std::thread::Builder::new().spawn(move || show(what, &state, &goes_on));
        let shower = thread.ok().map(|thread| (channel, thread));
        Meter { done, shower }
    }
}

impl Meter {
    /// Notes that `units` more are done, and returns how many are in all.
    pub fn inc(&self, units: u64) -> u64 {
        self.done.fetch_add(units, Relaxed) + units
    }

    /// Notes that `units` are done in all.
    pub fn set(&self, units: u64) {
        self.done.store(units, Relaxed);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((channel, thread)) = self.shower.take() {
            drop(channel);
            let _ = thread.join();
        }
    }
}

/// Keeps a stage's `state` on the terminal's last line. `goes_on` waits for some time, and says
/// whether the stage has outlasted it.
fn draw(what: &str, state: &dyn Fn() -> String, goes_on: &dyn Fn(Duration) -> bool) {
    let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
    let line = ProgressBar::no_length().with_style(style);
    while goes_on(Duration::from_millis(200)) {
        line.set_message(format!("{what}: {}", state()));
    }
    line.finish_and_clear();
}

/// Writes a line as a stage starts, more at pauses that grow with its age, and one at its end.
fn log(what: &str, state: &dyn Fn() -> String, goes_on: &dyn Fn(Duration) -> bool) {
    let say = |state: &str| say(format_args!("{what}: {state}"));
    let began = Instant::now();
    say("started");
    while goes_on((began.elapsed() / 4).clamp(PAUSES[0], PAUSES[1])) {
        say(&state());
    }
    say(&format!("ended after {}", clock(began.elapsed())));
}

/// Writes a line in one piece. If standard error is closed, there is nobody to tell.
pub fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("graphseed: {line}\n").as_bytes());
}

/// The state of a stage. The time left assumes that it goes on at its average pace.
fn describe(done: u64, total: Option<u64>, elapsed: Duration) -> String {
    let time = clock(elapsed);
    match total.filter(|&total| total > 0) {
        None if done == 0 => format!("running for {time}"),
        None => format!("{} after {time}", HumanCount(done)),
        Some(_) if done == 0 => format!("0% after {time}"),
        Some(total) => {
            let share = (done as f64 / total as f64).min(1.0);
            let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 / share - 1.0));
            let (percent, left) = ((100.0 * share) as u32, clock(left.unwrap_or(Duration::MAX)));
            format!("{percent}% after {time}, about {left} left")
        }
    }
}

/// Hours, minutes and seconds, as in `1:02:03`.
fn clock(time: Duration) -> String {
    let seconds = time.as_secs();
    format!(
        "{}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_share_done_and_the_time_left() {
        let line = |done, total| describe(done, total, Duration::from_secs(1250));
        assert_eq!(line(25, Some(100)), "25% after 0:20:50, about 1:02:30 left");
        assert_eq!(
            line(120, Some(100)),
            "100% after 0:20:50, about 0:00:00 left"
        );
        assert_eq!(line(0, Some(100)), "0% after 0:20:50");
        assert_eq!(line(7, None), "7 after 0:20:50");
        assert_eq!(line(0, None), "running for 0:20:50");
    }
}
