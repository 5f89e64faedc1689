//! The hourly sweep of every table of the transports.

use super::collector::Collector;
use super::event::MessageNumber;
use super::sctp::Associations;
use super::tcp::{M3uaTable, TcpTable};
use super::users::SctpUsers;
use crate::base::expiry::Sweeps;
use crate::base::time::Time;

#[derive(Default)]
pub struct Expiry {
    sweeps: Sweeps,
    messages_at_last_sweep: u64,
}

impl Expiry {
    /// Takes the time of the latest frame, so that nothing ages while the capture is silent.
    pub fn run(
        &mut self,
        now: Time,
        tcp: &mut TcpTable,
        m3ua: &mut M3uaTable,
        sctp: &mut Associations,
        users: &mut SctpUsers,
        out: &mut Collector,
    ) {
        if !self.sweeps.is_due(now) {
            return;
        }
        // No request waits for an hour, so nothing depends on the acknowledgements of earlier messages.
        let first_awaited = MessageNumber::after(self.messages_at_last_sweep);
        self.messages_at_last_sweep = out.message_count();
        tcp.sweep(&self.sweeps, first_awaited, now, out);
        m3ua.sweep(first_awaited);
        sctp.sweep(&self.sweeps, users, out);
        users.ss7.sweep(&self.sweeps, now, out);
        users.diameter.sweep(first_awaited, now, out);
    }
}
