//! Telling the user how long work is going.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Where progress and warnings go.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    /// Whether to draw on standard error, if that is a terminal.
    pub visible: bool,
    pub warn: &'a (dyn Fn(&str) + Sync),
}

impl Progress<'_> {
    /// A bar for `total` units of work, which goes away when dropped.
    pub fn bar(&self, what: &'static str, total: u64) -> ProgressBar {
        self.show(
            what,
            ProgressBar::new(total),
            "{msg} {wide_bar} {percent:>3}% {elapsed}",
        )
    }

    /// A line for work of unknown size, which goes away when dropped.
    pub fn step(&self, what: &'static str) -> ProgressBar {
        self.show(what, ProgressBar::no_length(), "{msg} ...")
    }

    /// A running count of `what`, which goes away when dropped.
    pub fn counter(&self, what: &'static str) -> ProgressBar {
        self.show(
            what,
            ProgressBar::no_length(),
            "{human_pos} {msg} in {elapsed}",
        )
    }

    fn show(&self, what: &'static str, bar: ProgressBar, template: &str) -> ProgressBar {
        if !self.visible {
            return ProgressBar::hidden();
        }
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = bar
            .with_style(style)
            .with_message(what)
            .with_finish(ProgressFinish::AndClear);
        bar.tick();
        bar
    }
}
