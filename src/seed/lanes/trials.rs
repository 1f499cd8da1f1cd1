//! Looking near each lane's [hint](super::hint) for where its read agrees with the text again.

use super::hint::{Hint, STARTS_PER_WORD};
use super::queue::{LaneId, LaneQueue};
use crate::cpu;
use crate::seed::strands::Query;

/// A lane that looks for a match which starts at its hint's offset, or at a later one before `end`.
#[derive(Clone, Copy, Default)]
pub struct Trial {
    pub hint: Hint,
    pub end: u64,
    pub id: LaneId,
}

#[derive(Default)]
pub struct HintTrials {
    waiting: LaneQueue<Trial>,
    /// Lanes whose hint has been moved to where the read agrees, and lanes that have no offset left.
    pub agreeing: LaneQueue<Trial>,
    pub failed: LaneQueue<Trial>,
}

impl HintTrials {
    /// Takes a lane that has yet to look from its hint's offset on, if any is left.
    #[inline(always)]
    pub fn push(&mut self, trial: Trial) {
        self.waiting.push_if(trial.hint.at < trial.end, trial);
        self.failed.push_if(trial.hint.at >= trial.end, trial);
    }

    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.waiting.len() + self.failed.len() == 0
    }

    /// Compares one word of each lane's read with the text.
    pub fn step(&mut self, query: Query) {
        cpu::run!(query.cpu, || {
            let (text, words) = (query.view.text.bases, &query.strands.words[..]);
            for place in self.waiting.take() {
                let mut trial = self.waiting[place];
                let from = trial.hint.at;
                trial.hint = trial.hint.next_shared(text, words);
                let (is_within, agrees) = (
                    trial.hint.at < trial.end,
                    trial.hint.at < from + STARTS_PER_WORD,
                );
                self.agreeing.push_if(is_within & agrees, trial);
                self.waiting.push_if(is_within & !agrees, trial);
                self.failed.push_if(!is_within, trial);
            }
        });
    }
}
