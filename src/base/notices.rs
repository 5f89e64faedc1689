//! Warnings about the input. Each is passed on when it first happens, and counted from then on.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::limits::{Limit, WARNINGS};
use super::text::Count;

const REMINDER_INTERVAL: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub struct Notices {
    announce: Arc<dyn Fn(&str) + Send + Sync>,
    log: Arc<Mutex<Log>>,
}

/// How often things went wrong, in a form that names no file.
pub struct NoticeCounts {
    /// By the limit's name in lower case. A limit that was never reached is absent.
    pub limits: BTreeMap<String, u64>,
    /// All warnings that are about no limit.
    pub other_warnings: u64,
}

#[derive(Default)]
struct Log {
    texts: BTreeMap<String, Occurrences>,
    limits: BTreeMap<&'static str, ReachedLimit>,
    /// Those whose texts are forgotten count too.
    other_warnings: u64,
    last_reminder: Option<Instant>,
}

struct ReachedLimit {
    text: String,
    occurrences: Occurrences,
}

#[derive(Default)]
struct Occurrences {
    in_this_pass: u64,
    /// The most in any one pass, since each pass reads the same input.
    count: u64,
    announced: u64,
    /// Of a text: how many warnings had come when it last did.
    recency: u64,
}

impl Occurrences {
    /// True the first time.
    fn add(&mut self) -> bool {
        self.in_this_pass += 1;
        self.count = self.count.max(self.in_this_pass);
        let is_first = self.announced == 0;
        self.announced = self.announced.max(1);
        is_first
    }

    fn describe(&self, text: &str) -> String {
        if self.count > 1 { format!("{text} ({} times)", Count(self.count)) } else { text.into() }
    }
}

impl Log {
    fn entries(&mut self) -> impl Iterator<Item = (&String, &mut Occurrences)> {
        let limits = self.limits.values_mut().map(|reached| (&reached.text, &mut reached.occurrences));
        self.texts.iter_mut().chain(limits)
    }

    /// True if a text had to go.
    fn make_room(&mut self) -> bool {
        if self.texts.len() <= WARNINGS.max {
            return false;
        }
        let oldest = self.texts.values().map(|occurrences| occurrences.recency).min();
        self.texts.retain(|_, occurrences| Some(occurrences.recency) != oldest);
        true
    }
}

impl Notices {
    pub fn new(announce: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { announce: Arc::new(announce), log: Arc::default() }
    }

    /// Counts a warning, and announces it if it is new.
    #[cold]
    pub fn warn(&self, text: String) {
        let mut log = self.log();
        log.other_warnings += 1;
        let recency = log.other_warnings;
        let occurrences = log.texts.entry(text.clone()).or_default();
        occurrences.recency = recency;
        let is_new = occurrences.add();
        let was_full = log.make_room();
        drop(log);
        if is_new {
            (self.announce)(&text);
        }
        if was_full {
            self.reached(&WARNINGS);
        }
    }

    /// A full table calls this for every packet, so it makes its text only once.
    #[cold]
    pub fn reached(&self, limit: &'static Limit) {
        let mut log = self.log();
        let reached = log.limits.entry(limit.name).or_insert_with(|| ReachedLimit {
            text: format!(
                "reached the limit of {} {}: {}",
                Count(limit.max as u64),
                limit.what,
                limit.effect
            ),
            occurrences: Occurrences::default(),
        });
        if reached.occurrences.add() {
            let text = reached.text.clone();
            drop(log);
            (self.announce)(&text);
        }
    }

    /// The input is about to be read, perhaps again. What it shows twice has happened once.
    pub fn start_pass(&self) {
        self.log().entries().for_each(|(_, occurrences)| occurrences.in_this_pass = 0);
    }

    /// Announces, with its count, each warning that has happened again since it was last announced.
    pub fn recount(&self) {
        let mut texts = Vec::new();
        for (text, occurrences) in self.log().entries() {
            if occurrences.count > occurrences.announced {
                occurrences.announced = occurrences.count;
                texts.push(occurrences.describe(text));
            }
        }
        texts.sort();
        texts.iter().for_each(|text| (self.announce)(text));
    }

    /// Recounts once an hour, for a run that may never end.
    pub fn remind(&self, now: Instant) {
        let mut log = self.log();
        if now.duration_since(*log.last_reminder.get_or_insert(now)) >= REMINDER_INTERVAL {
            log.last_reminder = Some(now);
            drop(log);
            self.recount();
        }
    }

    /// Each with its count, if that is more than one. Sorted, because threads warn in no fixed order.
    pub fn all(&self) -> Vec<String> {
        let mut texts: Vec<_> =
            self.log().entries().map(|(text, occurrences)| occurrences.describe(text)).collect();
        texts.sort();
        texts
    }

    pub fn counts(&self) -> NoticeCounts {
        let log = self.log();
        let limits =
            log.limits.iter().map(|(name, reached)| (name.to_lowercase(), reached.occurrences.count));
        NoticeCounts { limits: limits.collect(), other_warnings: log.other_warnings }
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for Notices {
    fn default() -> Self {
        Self::new(|_| {})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEN: Limit = Limit { name: "TEN", what: "things", max: 10, effect: "some go" };
    const TEN_TEXT: &str = "reached the limit of 10 things: some go";

    /// With a function that gives what was announced since its last call.
    fn overheard() -> (Notices, impl Fn() -> Vec<String>) {
        let said = Arc::new(Mutex::new(Vec::new()));
        let heard = said.clone();
        let notices = Notices::new(move |text| said.lock().unwrap().push(text.to_owned()));
        (notices, move || std::mem::take(&mut *heard.lock().unwrap()))
    }

    #[test]
    fn a_warning_is_said_once_and_then_with_its_count() {
        let (notices, said) = overheard();
        for text in ["often", "once", "often", "often"] {
            notices.warn(text.into());
        }
        (0..2).for_each(|_| notices.reached(&TEN));
        assert_eq!(said(), ["often", "once", TEN_TEXT]);
        notices.recount();
        notices.recount();
        let twice = format!("{TEN_TEXT} (2 times)");
        assert_eq!(said(), ["often (3 times)", &twice]);
        assert_eq!(notices.all(), ["often (3 times)", "once", &twice]);
        assert_eq!(notices.counts().limits, BTreeMap::from([("ten".into(), 2)]));
        assert_eq!(notices.counts().other_warnings, 4);
    }

    #[test]
    fn a_second_pass_over_the_input_adds_nothing() {
        let notices = Notices::default();
        for times in [3, 3, 1] {
            notices.start_pass();
            (0..times).for_each(|_| notices.warn("cut".into()));
        }
        assert_eq!(notices.all(), ["cut (3 times)"]);
    }

    #[test]
    fn a_reminder_comes_once_an_hour_and_only_of_what_happened_again() {
        let (notices, said) = overheard();
        let start = Instant::now();
        for minutes in [0, 30, 59, 60, 61, 119] {
            notices.warn("cut".into());
            notices.remind(start + Duration::from_secs(minutes * 60));
        }
        assert_eq!(said(), ["cut", "cut (4 times)"]);
        for hours in [2, 3, 4] {
            notices.remind(start + REMINDER_INTERVAL * hours);
        }
        assert_eq!(said(), ["cut (6 times)"]);
    }

    #[test]
    fn a_full_log_forgets_the_text_that_is_longest_unheard() {
        let notices = Notices::default();
        for file in (0..WARNINGS.max).chain([0, WARNINGS.max]) {
            notices.warn(format!("file {file}"));
        }
        let all = notices.all();
        assert_eq!(all[..2], ["file 0 (2 times)", "file 10"]);
        assert_eq!(all.len(), WARNINGS.max + 1);
        assert_eq!(notices.counts().limits["warnings"], 1);
    }
}
