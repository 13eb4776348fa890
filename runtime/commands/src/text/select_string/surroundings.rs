//! Gathers the lines before and after each match, for `-Context`.

use std::collections::VecDeque;

use psjit_core::value::{Object, Str};

use super::match_info;

pub struct Surroundings {
    before: usize,
    after: usize,
    recent: VecDeque<Str>,
    /// How many of the latest lines no match displays.
    undisplayed: usize,
    /// The matches whose following lines have yet to come, oldest first.
    waiting: VecDeque<Waiting>,
}

struct Waiting {
    found: Object,
    before: Vec<Str>,
    after: Vec<Str>,
    displayed_before: usize,
    displayed_after: usize,
}

impl Surroundings {
    pub fn new(before: usize, after: usize) -> Surroundings {
        Surroundings {
            before,
            after,
            recent: VecDeque::new(),
            undisplayed: 0,
            waiting: VecDeque::new(),
        }
    }

    /// Takes the next line, with its `MatchInfo` if it matched.
    pub fn add(&mut self, line: &Str, found: Option<Object>) {
        for waiting in &mut self.waiting {
            waiting.after.push(line.clone());
        }
        match (found, self.waiting.back_mut()) {
            (Some(found), _) => self.waiting.push_back(Waiting {
                found,
                before: self.recent.iter().cloned().collect(),
                after: Vec::new(),
                displayed_before: std::mem::take(&mut self.undisplayed).min(self.recent.len()),
                displayed_after: 0,
            }),
            (None, Some(latest)) => latest.displayed_after += 1,
            (None, None) => self.undisplayed += 1,
        }
        if self.before > 0 {
            if self.recent.len() == self.before {
                self.recent.pop_front();
            }
            self.recent.push_back(line.clone());
        }
    }

    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// The oldest match, if all its following lines have come. Ask after each line.
    pub fn take_complete(&mut self) -> Option<Object> {
        (self.waiting.front()?.after.len() >= self.after).then(|| self.take_oldest())?
    }

    /// The oldest match, with whatever has followed it.
    pub fn take_oldest(&mut self) -> Option<Object> {
        let Waiting {
            found,
            before,
            after,
            displayed_before,
            displayed_after,
        } = self.waiting.pop_front()?;
        if self.before > 0 || self.after > 0 {
            let displayed = (
                &before[before.len() - displayed_before..],
                &after[..displayed_after],
            );
            match_info::set_context(&found, [&before, &after, displayed.0, displayed.1]);
        }
        Some(found)
    }
}
