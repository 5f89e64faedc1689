//! Requests that a close ended. Their answers may turn up on the next connection.

use std::collections::VecDeque;

use super::timers::PAIRING_TIME;
use super::transaction::Transaction;
use crate::base::limits::CUT_OFF_REQUESTS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::message::Tid;
use crate::transport::{LinkId, Node};

struct CutOffRequest {
    responder: Node,
    tid: Tid,
    link: LinkId,
    asked_at: Time,
}

/// The oldest first.
#[derive(Default)]
pub(super) struct CutOffRequests(VecDeque<CutOffRequest>);

impl CutOffRequests {
    pub fn add(&mut self, request: &Transaction, notices: &Notices) {
        let asked_at = request.time();
        while self.0.pop_front_if(|oldest| asked_at - oldest.asked_at > PAIRING_TIME).is_some() {}
        if self.0.len() >= CUT_OFF_REQUESTS.max
            && self.0.pop_front().is_some_and(|oldest| (asked_at - oldest.asked_at).abs() <= PAIRING_TIME)
        {
            notices.reached(&CUT_OFF_REQUESTS);
        }
        let (responder, tid, link) = (request.responder.node, request.tid, request.link);
        self.0.push_back(CutOffRequest { responder, tid, link, asked_at });
    }

    /// The link of the latest one that this answer may be for.
    pub fn link_of(&self, responder: Node, tid: Tid, now: Time) -> Option<LinkId> {
        let mut recent = self.0.iter().rev().filter(|cut| now - cut.asked_at <= PAIRING_TIME);
        recent.find(|cut| cut.responder == responder && cut.tid == tid).map(|cut| cut.link)
    }
}
