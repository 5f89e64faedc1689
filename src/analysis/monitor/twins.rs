//! Tells a lawful duplicate without waiting for the review, by the number that a request asks about.
//! The review goes by whole calls, and has the last word.

use crate::base::Map;
use crate::base::limits::{RECENT_KEYS, RECENT_REQUESTS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::digits::Digits;
use crate::transport::{LinkId, MessageNumber};

/// On a quiet link the clock moves only with the next heartbeat.
const SLACK: Elapsed = Elapsed::minutes(2);

/// Who asked about which number, and when.
#[derive(Clone, Copy)]
pub(super) struct Asking {
    pub message: MessageNumber,
    pub key: Digits,
    pub link: LinkId,
    pub time: Time,
}

/// What a position request has got, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    NoPosition,
    Waiting,
    Located,
}

struct RecentRequest {
    asking: Asking,
    progress: Progress,
}

pub(super) struct Twins {
    accept: Elapsed,
    by_key: Map<Digits, Vec<RecentRequest>>,
    notices: Notices,
}

impl Twins {
    pub fn new(accept: Elapsed, notices: &Notices) -> Self {
        Self { accept, by_key: Map::default(), notices: notices.clone() }
    }

    pub fn note(&mut self, asking: Asking, progress: Progress) {
        if self.by_key.len() >= RECENT_KEYS.max && !self.by_key.contains_key(&asking.key) {
            return self.notices.reached(&RECENT_KEYS);
        }
        let recent = self.by_key.entry(asking.key).or_default();
        recent.retain(|request| request.asking.message != asking.message);
        if recent.len() >= RECENT_REQUESTS.max {
            self.notices.reached(&RECENT_REQUESTS);
            recent.remove(0);
        }
        recent.push(RecentRequest { asking, progress });
    }

    /// The most that any request on another link has got, if it was sent within the accept timer of this one.
    pub fn best_of_others(&self, own: Asking) -> Progress {
        let recent = self.by_key.get(&own.key).into_iter().flatten();
        let twins = recent.filter(|other| {
            other.asking.link != own.link && (other.asking.time - own.time).abs() <= self.accept
        });
        twins.map(|twin| twin.progress).max().unwrap_or(Progress::NoPosition)
    }

    pub fn expire(&mut self, now: Time) {
        // A twin may be sent one timer before a request, whose other twin may end two timers after it.
        let memory = self.accept + self.accept + self.accept + SLACK;
        self.by_key.retain(|_, recent| {
            recent.retain(|request| (now - request.asking.time).abs() <= memory);
            !recent.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, number};

    fn asking(key: &str, link: u32, second: i64) -> Asking {
        Asking {
            message: MessageNumber::after(link.into()),
            key: number(key).unwrap(),
            link: LinkId(link),
            time: at(second),
        }
    }

    #[test]
    fn a_twin_has_the_same_key_on_another_link_within_the_timer() {
        let mut twins = Twins::new(Elapsed::seconds(15), &Notices::default());
        twins.note(asking("7205550101", 1, 20), Progress::Waiting);
        assert_eq!(twins.best_of_others(asking("7205550101", 2, 20)), Progress::Waiting);
        twins.note(asking("7205550101", 1, 20), Progress::Located);
        let is_excused =
            |key, link, second| twins.best_of_others(asking(key, link, second)) == Progress::Located;
        assert_eq!(
            [4, 5, 35, 36].map(|second| is_excused("7205550101", 2, second)),
            [false, true, true, false]
        );
        assert!(!is_excused("7205550101", 1, 21));
        assert!(!is_excused("7205550102", 2, 21));
    }
}
