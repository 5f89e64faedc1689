//! Some hours at a site with two hosts and three carriers, with faults laid over ordinary traffic.

use std::ops::Range;

use super::*;

const HOSTS: [Listener; 2] = [EAST, WEST];
const HEARTBEAT: Duration = Duration::from_secs(60);
/// After a call's first. The odd millisecond keeps it from sharing an ID with another call's first.
const SECOND_REQUEST: Duration = Duration::from_millis(30_001);
/// Of a carrier's pool, used in turn with a stride so that each part of the pool is always in use.
const KEYS: u64 = 100;
const KEY_STRIDE: u64 = 37;

#[derive(Clone, Copy, PartialEq)]
pub struct Operator {
    pub company_id: &'static str,
    area_code: u16,
    mpcs: [u8; 2],
}

pub const ALPHA: Operator = Operator { company_id: "ALPHA", area_code: 720, mpcs: [21, 22] };
pub const BRAVO: Operator = Operator { company_id: "BRAVO", area_code: 970, mpcs: [31, 32] };
pub const CEDAR: Operator = Operator { company_id: "CEDAR", area_code: 719, mpcs: [41, 42] };
const OPERATORS: [Operator; 3] = [ALPHA, BRAVO, CEDAR];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// Both MPCs close their links, and dial again at the end. At most one for each carrier.
    Down,
    /// The first MPC acknowledges and answers nothing.
    Silent,
    /// The keys that end in 60 to 99 get unrecognized-key.
    UnknownKeys,
    /// Answers take 12 s.
    Slow,
    CellSectorsOnly,
}

pub struct Fault {
    pub trouble: Trouble,
    pub operator: Operator,
    pub span: Range<Duration>,
}

pub struct Shift {
    pub seed: u64,
    pub span: Range<Duration>,
    /// Of each carrier.
    pub calls_an_hour: u64,
    pub faults: Vec<Fault>,
}

/// A connection between a host and an MPC, with when it is up.
struct Connection {
    host: usize,
    mpc: usize,
    up: Range<Duration>,
    link: TcpLink,
}

struct Caller {
    start: Duration,
    key: u64,
    callback: String,
    centre: Point,
    host: usize,
    mpc: usize,
    is_found: bool,
    has_own_fix: bool,
}

struct Request {
    time: Duration,
    kind: RequestType,
}

impl Shift {
    /// One for each host.
    pub fn captures(&self) -> [Capture; 2] {
        let scenarios = HOSTS.map(|_| Scenario::default());
        let mut dice = Dice::seeded(self.seed);
        for operator in OPERATORS {
            let connections = self.connect(operator, &scenarios, &mut dice);
            for connection in &connections {
                self.send_heartbeats(operator, connection, &mut dice);
            }
            for caller in self.callers(operator, &mut dice) {
                let first = Request { time: caller.start, kind: Initial };
                let is_located = self.ask(operator, &connections, &caller, first, &mut dice);
                let kind = if is_located { UpdatedOrLastKnown } else { Initial };
                let second = Request { time: caller.start + SECOND_REQUEST, kind };
                self.ask(operator, &connections, &caller, second, &mut dice);
            }
        }
        scenarios.map(Scenario::capture)
    }

    fn has(&self, trouble: Trouble, operator: Operator, time: Duration) -> bool {
        self.faults
            .iter()
            .any(|fault| (fault.trouble, fault.operator) == (trouble, operator) && fault.span.contains(&time))
    }

    fn connect(&self, operator: Operator, scenarios: &[Scenario; 2], dice: &mut Dice) -> Vec<Connection> {
        let outage =
            self.faults.iter().find(|fault| (fault.trouble, fault.operator) == (Trouble::Down, operator));
        let spans = match outage {
            Some(outage) => vec![self.span.start..outage.span.start, outage.span.end..self.span.end],
            None => vec![self.span.clone()],
        };
        let mut connections = Vec::new();
        for up in spans {
            for (host, mpc) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let dialer = Dialer::host(operator.mpcs[mpc]).port(44_000 + connections.len() as u16);
                let link = scenarios[host].at(up.start).connect(dialer, HOSTS[host]);
                link.number_from(dice.roll(1 << 31) as u32, dice.roll(1 << 31) as u32);
                if up.end < self.span.end {
                    link.at(up.end).close(Mpc);
                    link.at(up.end + 1.ms()).close(Esme);
                }
                connections.push(Connection { host, mpc, up: up.clone(), link });
            }
        }
        connections
    }

    fn is_silent(&self, operator: Operator, connection: &Connection, time: Duration) -> bool {
        connection.mpc == 0 && self.has(Trouble::Silent, operator, time)
    }

    /// Half a second past the second, so that none shares its ID with a request.
    fn send_heartbeats(&self, operator: Operator, connection: &Connection, dice: &mut Dice) {
        let mut time = connection.up.start + dice.roll(59).s() + 500.ms();
        while time + 1.s() < connection.up.end {
            if self.is_silent(operator, connection, time) {
                connection.link.at(time).query(Esme, &heartbeat());
            } else {
                connection.link.at(time).heartbeat();
            }
            time += HEARTBEAT;
        }
    }

    /// One in 200 cannot be found, and one in ten of the rest gets no fix of their own.
    fn callers(&self, operator: Operator, dice: &mut Dice) -> Vec<Caller> {
        let mut callers = Vec::new();
        let mut start = self.span.start;
        for number in 0.. {
            start += (1 + dice.roll(2 * 3600 / self.calls_an_hour)).s();
            if start + 120.s() > self.span.end {
                break;
            }
            let mut near = |degrees: f64| degrees + dice.roll(2000) as f64 / 10_000.0;
            let centre = Point { latitude: near(ANYTOWN.latitude), longitude: near(ANYTOWN.longitude) };
            callers.push(Caller {
                start,
                key: number * KEY_STRIDE % KEYS,
                callback: format!(
                    "{}55501{:02}",
                    operator.area_code / 2 + (number / 100 % 100) as u16,
                    number % 100
                ),
                centre,
                host: dice.roll(2) as usize,
                mpc: dice.roll(2) as usize,
                is_found: dice.roll(200) > 0,
                has_own_fix: dice.roll(10) > 0,
            });
        }
        callers
    }

    /// True if the answer holds a position.
    fn ask(
        &self,
        operator: Operator,
        connections: &[Connection],
        caller: &Caller,
        Request { time, kind }: Request,
        dice: &mut Dice,
    ) -> bool {
        let is_rebid = !matches!(kind, Initial);
        let has = |trouble| self.has(trouble, operator, time);
        let latency = if has(Trouble::Slow) {
            12.s()
        } else {
            (200 + dice.roll(if is_rebid { 2500 } else { 400 })).ms()
        };
        let is_usable = |each: &&Connection| {
            (each.host, each.mpc) == (caller.host, caller.mpc)
                && each.up.start < time
                && time + latency + 1.s() < each.up.end
        };
        let Some(connection) = connections.iter().find(is_usable) else { return false };

        let key = format!("{}55501{:02}", operator.area_code, caller.key);
        let request = connection.link.at(time).ask(kind, Esrk(&key));
        if self.is_silent(operator, connection, time) {
            return false;
        }
        if has(Trouble::UnknownKeys) && caller.key >= 60 {
            request.answer_after(40.ms(), Error(UnrecognizedKey));
            return false;
        }
        if !caller.is_found {
            request.answer_after(latency, PositionResult::NotAvailable);
            return false;
        }
        let callback = Callback(&caller.callback);
        let fix = if is_rebid && caller.has_own_fix && !has(Trouble::CellSectorsOnly) {
            agps(callback).with_result(PositionResult::Updated)
        } else {
            cell_sector(callback)
        };
        // J-STD-036 has no location description, so without one the answer conforms in every profile.
        let answer = fix.centred_on(caller.centre).sent_by(operator.company_id).parameters(time);
        request.answer_after(latency, answer.without(result_tag::LOCATION));
        true
    }
}
