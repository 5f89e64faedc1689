//! The bounds on the analysis's tables, by count and by age. `docs/limits.md` is generated from the two tables here,
//! and its introduction leads to the few bounds that stand beside their code.

use super::time::Elapsed;

#[derive(Debug)]
pub struct Limit {
    pub name: &'static str,
    pub what: &'static str,
    pub max: usize,
    /// What happens past it.
    pub effect: &'static str,
}

macro_rules! limits {
    ($($name:ident: $max:expr, $what:literal, $effect:literal;)+) => {
        $(pub const $name: Limit = Limit { name: stringify!($name), what: $what, max: $max, effect: $effect };)+
        pub const ALL: &[Limit] = &[$($name),+];
    };
}

limits! {
    RECORD_BYTES: 16 << 20, "bytes in a packet or block", "the file counts as damaged from there";
    INTERFACES: 65_536, "interfaces in a pcapng section", "the file counts as damaged from there";
    DECOMPRESSOR_BYTES: 128 << 20, "bytes of memory to decompress xz or zstd", "the file is refused; decompress it first";
    SORTED_BYTES: 32 << 20, "bytes held to sort one file's packets by time", "packets that lie further apart stay out of order";
    FOLLOWED_FILES: 10_000, "files of a followed folder whose names and times are remembered", "a record about a frame of an older one names no file";
    EARLY_ANSWERS: 4096, "answers on SS7 or SCTP that wait for a request stamped after them", "the oldest are orphans";
    LAYERS: 32, "link and tunnel layers in a packet", "the packet is skipped and counted";
    FRAGMENT_BYTES: 16 << 20, "bytes of held IP fragments", "the oldest datagrams are dropped and counted";
    FLOWS: 200_000, "TCP flows that are neither E2 nor Diameter", "the longest idle are forgotten, with their handshakes";
    TCP_PAIRS: 100_000, "pairs of TCP ends remembered for their E2, their refusals or a link that has expired", "the longest idle are forgotten, so their attempts to connect go uncounted";
    PROBES: 1024, "TCP flows held while it is undecided whether they are E2 or Diameter", "what the longest idle held is passed over";
    PROBE_SEGMENTS: 512, "segments held of one undecided TCP flow", "they are passed over, though the flow proves to be a link";
    PROBE_BYTES: 16 << 10, "bytes held of one undecided TCP flow", "they are passed over, though the flow proves to be a link";
    CONNECTIONS: 10_000, "open TCP links, SS7 links or SCTP paths", "the longest idle are no longer followed";
    SCTP_HANDSHAKES: 10_000, "SCTP handshakes that no data has followed", "the oldest associations count as joined midway";
    TRIED_DIRECTIONS: 8, "SCTP associations with the same ports and tag that are tried for a new path", "an older one that changes its path counts as a new association";
    SCTP_CHUNKS: 4096, "chunks remembered of one direction of an SCTP association", "older ones get no acknowledgement, and count as missed if a hole lies before them";
    SCTP_HOLES: 4096, "holes timed in one direction of an SCTP association", "further ones are timed with the last, and may count as a capture gap too soon";
    SS7_MESSAGES: 100_000, "SS7 messages remembered to recognise their copies", "a message seen on two hops may count twice";
    SS7_LOOKALIKES: 32, "recent SS7 messages with the same bytes that are compared with a new one", "a copy of an older one counts as a new message";
    SS7_HOPS: 15, "hops remembered of one SS7 message", "the same bytes on a further hop are taken for a copy each time";
    SS7_RELAYS: 16, "ways through a transfer point remembered for one SS7 link", "an answer that takes an older one counts where it is first seen";
    SS7_HALVES: 16, "SS7 links that carry the answers to one link, or its queries", "it may count as closed while an older one still has an association";
    SS7_ROUTES: 100_000, "global titles or unavailable destinations that are remembered", "the oldest titles stand for no MPC, and the oldest DUNA is forgotten";
    DIALOGUES: 100_000, "ITU TCAP dialogues remembered because their contexts and subsystems disagree on whether they are MAP", "the later packages of the oldest are taken for MAP or not by their subsystems";
    HELD_BYTES: 1 << 20, "bytes held behind a hole in one stream", "the hole counts as a capture gap";
    BUFFERED_BYTES: 64 << 20, "bytes held for all streams together", "what is waited for counts as a capture gap";
    LOOK_AHEAD: 256, "packets of a link held behind a reset, or behind a cut or corrupt segment", "the reset closes the link, or the segment is read as it is";
    LATEST_SEGMENTS: 1024, "TCP segments remembered to recognise address translation", "a link seen on both sides of a translator counts twice";
    RECENT_SEGMENTS: 8, "segments of one TCP stream remembered to recognise their copies", "a copy of an older one counts as a retransmission";
    STREAM_GAPS: 64, "capture gaps remembered in one TCP stream", "bytes of an older one that come late are not read";
    RENUMBERINGS: 3, "firewalls that change the sequence numbers of one TCP link", "its packets beyond a further one are skipped and counted";
    MESSAGE_BYTES: 65_536, "bytes in a message", "the message is passed over as stray bytes, or in Diameter as a gap";
    NESTING: 32, "levels of nesting in a message", "the element is reported as malformed";
    COMPONENTS: 256, "components in a message", "the rest is shown raw and reported as malformed";
    DIGITS: 30, "digits in a number", "the rest is cut off";
    OPEN_REQUESTS: 100_000, "requests that await an answer", "the oldest get the outcome unknown";
    UNACKED_MESSAGES: 100_000, "messages of one TCP stream or Diameter association that await an acknowledgement", "the oldest get none, so one that is also unanswered may count as not-delivered";
    REQUESTS_ON_ONE_ID: 256, "requests of one link that await an answer under one ID", "the oldest get the outcome unknown";
    CUT_OFF_REQUESTS: 10_000, "requests that a close has ended in the last five minutes", "an answer to an older one on another link counts as unasked";
    ANSWERS_OF_LINK: 1024, "answers remembered of one link, or still due on a relayed Diameter request's other hops", "a second answer to an older request counts as unasked";
    ANSWERED_REQUESTS: 100_000, "emergency Diameter requests remembered after their answers", "one whose other hop is read late counts twice";
    RELAY_HOPS: 16, "times that one Diameter request is passed on or sent again", "an answer on a further hop is an orphan";
    ORDINARY_REQUESTS: 20_000, "ISUP, MAP and Diameter requests of no emergency call that await an answer", "the oldest of them get the outcome unknown";
    REQUESTS_SINCE: 2_000_000, "requests since the oldest that awaits an answer", "that one gets the outcome unknown";
    ORDERED_RECORDS: 150_000, "records held to list them in order", "some records come out of order";
    ORDERED_ORDINARY: 10_000, "ISUP, MAP and Diameter transactions of no emergency call held to list them in order", "some of them come out of order";
    OPEN_CALLS: 100_000, "open calls", "the oldest are ended early";
    SEIZED_CIRCUITS: 100_000, "circuits that emergency calls have seized and not released", "the later messages of the oldest belong to no call";
    CALL_LEGS: 500, "transactions or link events in one call", "later ones count, but are not drawn or set against the legs behind the MPC";
    QUIET_TRUNK_MINUTES: 60, "minutes that a call waits, with no message, for the release of its trunk", "the call ends without its release";
    RECENT_REQUESTS: 64, "requests of one call within the accept timer", "the oldest are no longer twins";
    KEYS: 100_000, "ESRKs or MPCs whose carriers and fixes are remembered", "further ones get no carrier from earlier answers, and no check for a reused fix";
    CARRIERS_OF_MPC: 64, "company IDs remembered for one MPC", "its links do not count as serving further ones";
    FIXES: 16, "fixes remembered for one ESRK", "an answer that repeats an older one is not seen to be an earlier caller's";
    CALLERS_OF_KEY: 16, "callers remembered for one ESRK from its location reports", "an answer that names an older one starts a new call, and is not seen to be stale";
    LINK_EVENTS: 100_000, "link events kept for timelines", "the oldest are left out of timelines";
    LINKS: 100_000, "links, or runs of unanswered requests, compared for outages and layout", "each such batch of links is compared on its own, or live the oldest links are forgotten, and further runs are no outage";
    UNANSWERED_REQUESTS: 500_000, "unanswered requests kept as evidence of incidents", "further ones can make an outage but no other incident, and their calls are not counted in it";
    WATCHED_CARRIERS: 1000, "carriers, or MPCs of no known carrier, whose calls are watched for incidents", "further ones get only the incidents that links show";
    INCIDENT_CALLS: 250_000, "calls counted in one incident", "the incident goes on, but its counts of calls stop growing";
    INCIDENTS: 10_000, "incidents that links show, or that calls do", "further ones are left out";
    GONE_HOURS: 24, "hours that a live incident waits for a sign of its links or calls", "it is given up, and its pairs are no longer watched";
    FOLLOWED_HOURS: 30, "hours of evidence kept for a live incident", "it keeps its start, but its counts cover only those hours";
    BUSY_SECONDS: 250_000, "seconds with calls remembered for one carrier", "an outage is compared with a shorter span before it";
    UNLOCATED_CALLS: 500_000, "unlocated calls that the summary sets against the incidents", "further ones are counted as if no incident had touched them";
    REPORT_CALLS: 10_000_000, "calls among which a report chooses its ladders", "later ones are counted and charted, but not drawn";
    PROVISIONAL_FINDINGS: 100_000, "request-type-order findings that wait to be set against the capture's gaps, and those gaps", "further findings stand even where a gap may explain them, and further gaps count as one";
    STATS_ROWS: 100_000, "rows of statistics", "further groups are left out; use fewer --by fields or a longer --interval";
    BASELINED_FINDINGS: 10_000, "findings of one kind held until its rate is set against the baseline", "later ones are counted, but not listed";
    SARIF_RESULTS: 25_000, "results in a SARIF file", "the least grave are left out, since GitHub refuses a file with more";
    WARNINGS: 10_000, "different warnings", "the one that last happened longest ago is forgotten, with its count";
    RECENT_KEYS: 100_000, "numbers asked about in the last three minutes, among which monitor looks for twins", "a lawful duplicate is told as a failure, and corrected later";
    METRIC_SOURCES: 200, "pairs of a carrier and an MPC in the metrics of requests", "further ones are counted together under the label (other)";
    METRIC_CARRIERS: 100, "carriers in the metrics of calls and incidents", "further ones are counted together under the label (other)";
    METRIC_LINKS: 1000, "series of e2shark_link_up", "further ones share the label (other), which is up only if all of them are";
    METRIC_HOURS: 24, "hours that a metric outlives its link, MPC or carrier", "its series is dropped";
    METRIC_CLIENTS: 64, "connections to the metrics at once", "the oldest is closed";
    METRIC_REQUEST_BYTES: 8192, "bytes in a request for the metrics", "the request is refused";
    METRIC_REQUEST_SECONDS: 10, "seconds to ask for the metrics and read them", "the connection is closed";
    BROWSED_RECORDS: 1_000_000, "messages and findings that browse holds", "it does not open, and says to narrow the capture with --from and --to";
    AWAITED_MESSAGES: 1_000_000, "messages outside the selection that browse keeps for the calls that are still open", "the first lines of such a call's ladder may have no message";
    FILTER_DEPTH: 100, "levels of nesting in a filter", "the filter is refused";
}

/// How long something is remembered after its last use, in hours for which the capture ran.
pub struct Lifetime {
    pub hours: usize,
    #[cfg_attr(not(test), allow(dead_code, reason = "only the generated page shows it"))]
    pub what: &'static str,
    /// What happens if it is needed after all.
    #[cfg_attr(not(test), allow(dead_code, reason = "only the generated page shows it"))]
    pub effect: &'static str,
}

impl Lifetime {
    pub const fn length(&self) -> Elapsed {
        Elapsed::hours(self.hours as i64)
    }
}

macro_rules! lifetimes {
    ($($name:ident: $hours:expr, $what:literal, $effect:literal;)+) => {
        $(pub const $name: Lifetime = Lifetime { hours: $hours, what: $what, effect: $effect };)+
        $(const _: () = assert!($name.hours <= LONGEST_LIFETIME);)+
        #[cfg(test)]
        pub const LIFETIMES: &[Lifetime] = &[$($name),+];
    };
}

const DAY: usize = 24;
const WEEK: usize = 7 * DAY;
pub const LONGEST_LIFETIME: usize = WEEK;

lifetimes! {
    OTHER_FLOW: 1, "a TCP flow that is neither E2 nor Diameter, or a connection of M3UA", "it counts as joined midway";
    UNDECIDED_FLOW: 2, "what is held of an undecided TCP flow", "it is passed over";
    REFUSALS: DAY, "refusals between TCP ends that are not known to carry E2", "they are not counted";
    SUPERSEDED_LINK: DAY, "an unclosed E2 connection whose ends have dialled or spoken on another since, or one of Diameter", "it goes on as a new link";
    QUIET_LINK: WEEK, "any other unclosed connection or association, an SS7 link, or a pair of TCP ends that has carried E2", "it goes on as a new link, and a close with no message before it is not seen";
    ORDINARY_LINK: DAY, "an SS7 link that has carried only MAP between nodes that are no GMLC", "it goes on as a new link";
    SCTP_HISTORY: DAY, "an SCTP handshake with no data, a closed association, or the chunks of an idle one", "it counts as joined midway";
    TITLES: DAY, "which node answers for a global title that has no link any more", "the title stands for itself until it is answered for";
    PAST_ANSWERS: DAY, "the ID of an answer", "the ID counts as never used before";
    UNRELEASED_CIRCUIT: DAY, "a circuit that an emergency call has seized and not released", "its later messages belong to no call";
    UNANSWERED_RUN: WEEK, "the unanswered requests in a row on a link, and when its requests may have been missed", "the count for teardown-missing begins again";
    KEY_HISTORY: 2 * DAY, "the callers and fixes of an ESRK", "an answer that repeats one of them is not seen to be an earlier caller's";
}
