//! Why a request had no answer.

use super::missed::Missed;
use crate::base::named::named;

named! {
    pub enum Cause {
        CaptureGap = "capture-gap",
        LinkClosed = "link-closed",
        CaptureEnded = "capture-ended",
        NotDelivered = "not-delivered",
        PeerSilent = "peer-silent",
        NoAnswer = "no-answer",
        /// An operation or a Conversation that need not be answered.
        NoneDue = "none-due",
        /// The responder answered, and an SS7 transfer point or a Diameter relay did not pass that on.
        AnswerLost = "answer-lost",
    }
}

/// Whether the request reached the responder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delivery {
    Acknowledged,
    Unacknowledged,
    /// SCCP sent it back.
    Returned,
    /// The network said that its destination could not be reached.
    Unavailable,
    /// The capture holds no acknowledgements on this link, or only a transfer point's.
    NotShown,
}

/// What is known of a request when the wait for its answer ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Silence {
    pub delivery: Delivery,
    pub is_answer_due: bool,
    /// Before the requester's timer ended.
    pub link_closed: bool,
    pub missed: Option<Missed>,
    /// The capture has missed packets somewhere, on any link.
    pub capture_has_gaps: bool,
}

impl Silence {
    /// The first cause that fits.
    pub fn cause(self) -> Cause {
        match self {
            Self { delivery: Delivery::Returned, .. } => Cause::NotDelivered,
            Self { is_answer_due: false, .. } => Cause::NoneDue,
            Self { missed: Some(Missed::Answer), .. } => Cause::CaptureGap,
            Self { link_closed: true, .. } => Cause::LinkClosed,
            Self { delivery: Delivery::Unavailable, .. } => Cause::NotDelivered,
            Self { missed: Some(Missed::RestOfWait), .. } => Cause::CaptureEnded,
            Self { missed: Some(Missed::LaterPackets), capture_has_gaps: true, .. } => Cause::CaptureGap,
            Self { delivery: Delivery::Acknowledged, .. } => Cause::PeerSilent,
            Self { delivery: Delivery::Unacknowledged, .. } => Cause::NotDelivered,
            Self { delivery: Delivery::NotShown, .. } => Cause::NoAnswer,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Silence = Silence {
        delivery: Delivery::Acknowledged,
        is_answer_due: true,
        link_closed: false,
        missed: None,
        capture_has_gaps: false,
    };

    #[test]
    fn acknowledgements_tell_the_peer_from_the_network() {
        assert_eq!(PLAIN.cause(), Cause::PeerSilent);
        assert_eq!(Silence { delivery: Delivery::Unacknowledged, ..PLAIN }.cause(), Cause::NotDelivered);
        assert_eq!(Silence { delivery: Delivery::NotShown, ..PLAIN }.cause(), Cause::NoAnswer);
    }

    #[test]
    fn a_gap_comes_before_a_close_and_a_close_before_the_end_of_the_capture() {
        let closed = Silence { link_closed: true, ..PLAIN };
        assert_eq!(Silence { missed: Some(Missed::Answer), ..closed }.cause(), Cause::CaptureGap);
        assert_eq!(Silence { missed: Some(Missed::RestOfWait), ..closed }.cause(), Cause::LinkClosed);
        assert_eq!(Silence { missed: Some(Missed::RestOfWait), ..PLAIN }.cause(), Cause::CaptureEnded);
    }

    #[test]
    fn a_silence_that_nothing_follows_counts_only_in_a_capture_without_gaps() {
        let last_packet = Silence { missed: Some(Missed::LaterPackets), ..PLAIN };
        assert_eq!(last_packet.cause(), Cause::PeerSilent);
        assert_eq!(Silence { capture_has_gaps: true, ..last_packet }.cause(), Cause::CaptureGap);
        assert_eq!(Silence { capture_has_gaps: true, ..PLAIN }.cause(), Cause::PeerSilent);
    }

    #[test]
    fn a_returned_request_was_not_delivered_whatever_else_was_missed() {
        let returned = Silence { delivery: Delivery::Returned, missed: Some(Missed::Answer), ..PLAIN };
        assert_eq!(returned.cause(), Cause::NotDelivered);
    }

    #[test]
    fn no_answer_is_missed_where_none_is_due() {
        let one_way = Silence { is_answer_due: false, missed: Some(Missed::Answer), ..PLAIN };
        assert_eq!(one_way.cause(), Cause::NoneDue);
    }
}
