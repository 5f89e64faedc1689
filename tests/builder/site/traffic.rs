//! Plays a site's callers onto its links.

use super::{Asking, CARRIERS, Caller, Habits, Rebidding, Reply, Twins};
use crate::builder::*;

const CALLERS_PER_KEY: u64 = 12;

struct Host {
    scenario: Scenario,
    clock_lead: Duration,
    /// For each carrier, a link to each of its MPCs.
    links: Vec<Vec<TcpLink>>,
}

/// A caller, while the PSAP is still asking.
struct OpenCall<'a> {
    carrier: usize,
    esrk: Esrk<'a>,
    callback: Callback<'a>,
    /// For each host.
    next_request_types: Vec<RequestType>,
    /// When the fix that a stale reply repeats was taken.
    stale_fix: Option<Duration>,
}

/// The PSAP asks once, and one or two hosts pass that on.
#[derive(Clone, Copy)]
struct Bid {
    time: Duration,
    first_host: usize,
    reply: Reply,
}

pub struct Traffic {
    habits: Habits,
    dice: Dice,
    hosts: Vec<Host>,
    latest_tid: Tid,
}

impl Traffic {
    pub fn new(habits: Habits, mut dice: Dice) -> Self {
        let mpc_counts = CARRIERS.map(|_| dice.pick(&[1, 2]));
        let host = |number| {
            let scenario = Scenario::default();
            let connect = |mpc| scenario.at(0.s()).connect(Dialer::host(mpc), Listener::host(10 + number));
            let links_of =
                |(carrier, count): (u8, u8)| (0..count).map(|mpc| connect(10 * carrier + mpc)).collect();
            let links = (1..).zip(mpc_counts).map(links_of).collect();
            Host { scenario, clock_lead: dice.roll(900).ms(), links }
        };
        let hosts = (0..habits.hosts).map(host).collect();
        Self { habits, dice, hosts, latest_tid: Tid(0) }
    }

    /// Each caller gets the key a little over a minute after the last request for the one before.
    pub fn callers_on(&mut self, carrier: usize, esrk: &str) -> Vec<Caller> {
        let mut callers = Vec::new();
        let mut time = 10.s() + self.dice.roll(60_000).ms();
        let mut latest_fix = None;
        for number in 0..CALLERS_PER_KEY {
            let callback = format!("3{}55501{number:02}", &esrk[8..]);
            let mut call = OpenCall {
                carrier,
                esrk: Esrk(esrk),
                callback: Callback(&callback),
                next_request_types: vec![Initial; self.hosts.len()],
                stale_fix: latest_fix,
            };
            let replies = self.replies(latest_fix.is_some());
            let first_request = time;
            let mut last_request = time;
            let first_host = self.dice.roll(self.hosts.len() as u64) as usize;
            for (turn, &reply) in replies.iter().enumerate() {
                last_request = self.bid(&mut call, Bid { time, first_host: first_host + turn, reply });
                if reply == Reply::Agps {
                    latest_fix = Some(time);
                }
                time += 22.s() + self.dice.roll(30_000).ms();
            }
            callers.push(Caller { esrk: esrk.into(), first_request, last_request, replies });
            time = last_request + 62.s() + self.dice.roll(10_000).ms();
        }
        callers
    }

    /// They go on until every timer has run out.
    pub fn captures(mut self) -> Vec<Capture> {
        let end = self.hosts.iter().map(|host| host.scenario.end()).max().unwrap() + 40.s();
        for link in self.hosts.iter().flat_map(|host| &host.links).flatten() {
            self.latest_tid.0 += 1;
            link.at(end).with(self.latest_tid).heartbeat();
        }
        self.hosts.into_iter().map(|host| host.scenario.capture()).collect()
    }

    fn replies(&mut self, can_be_stale: bool) -> Vec<Reply> {
        let failures: Vec<_> =
            Reply::FAILURES.into_iter().filter(|reply| can_be_stale || *reply != Reply::Stale).collect();
        let mut replies = Vec::new();
        for _ in 0..=self.dice.roll(3) {
            let choices = self.dice.pick(&[&failures[..], &Reply::POSITIONS]);
            replies.push(self.dice.pick(choices));
        }
        if self.dice.roll(4) == 0 {
            replies.push(Reply::Disconnected);
        }
        replies
    }

    /// Gives the time of its last request.
    fn bid(&mut self, call: &mut OpenCall, bid: Bid) -> Duration {
        self.request(call, bid.first_host, bid.time, bid);
        let twin_time = match self.habits.asking {
            Asking::InTurns => return bid.time,
            Asking::AtOnce => bid.time + self.dice.roll(20).ms(),
            Asking::FiveSecondsApart => bid.time + 5.s(),
        };
        let reply = match self.habits.twins {
            Twins::Answered => bid.reply,
            Twins::Ignored => Reply::Silence,
            Twins::Rejected => Reply::Reject,
            Twins::ToldInactive => Reply::Inactive,
        };
        self.request(call, bid.first_host + 1, twin_time, Bid { reply, ..bid });
        twin_time
    }

    fn request(&mut self, call: &mut OpenCall, host: usize, time: Duration, bid: Bid) {
        let host = host % self.hosts.len();
        let request_type = call.next_request_types[host];
        let seems_located = bid.reply.locates() || bid.reply == Reply::Stale;
        if seems_located || self.habits.rebidding == Rebidding::AfterTheFirst {
            call.next_request_types[host] = UpdatedOrLastKnown;
        }

        let host = &self.hosts[host];
        let links = &host.links[call.carrier];
        let link = &links[self.dice.roll(links.len() as u64) as usize];
        self.latest_tid.0 += 1;
        let asked_at = time + host.clock_lead;
        link.at(asked_at).with(self.latest_tid).ask(request_type, call.esrk);

        let least_latency = if bid.reply == Reply::Late { 16.s() } else { 50.ms() };
        let latency = least_latency + self.dice.roll(4000).ms();
        if let Some(package) = call.answer(self.latest_tid, bid) {
            link.at(asked_at + latency).send(Mpc, &package);
        }
    }
}

impl OpenCall<'_> {
    fn answer(&self, tid: Tid, bid: Bid) -> Option<Vec<u8>> {
        const RESOURCE_UNAVAILABLE: u8 = 6;
        let position = |fix: Fix| fix.sent_by(CARRIERS[self.carrier]).component(bid.time);
        let component = match bid.reply {
            Reply::Silence => return None,
            Reply::Abort => return Some(abort(tid, RESOURCE_UNAVAILABLE)),
            Reply::CellSector => position(cell_sector(self.callback)),
            Reply::Agps | Reply::Late => position(agps(self.callback)),
            Reply::Stale => position(agps(self.callback).taken_at(self.stale_fix.unwrap())),
            Reply::Reject => duplicate_invoke(),
            Reply::SystemFailure => Error(SystemFailure).component(bid.time),
            Reply::UnrecognizedKey => Error(UnrecognizedKey).component(bid.time),
            Reply::NotAvailable => PositionResult::NotAvailable.component(bid.time),
            Reply::HandedOff => PositionResult::CallerHandedOff.component(bid.time),
            Reply::Inactive => PositionResult::Inactive.component(bid.time),
            Reply::Unresponsive => PositionResult::Unresponsive.component(bid.time),
            Reply::Refused => PositionResult::Refused.component(bid.time),
            Reply::Disconnected => PositionResult::CallerDisconnected.component(bid.time),
        };
        Some(response(tid, &component))
    }
}
