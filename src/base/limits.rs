//! Every bound on memory, in one table. `docs/limits.md` is generated from it.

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
    DECOMPRESSOR_BYTES: 128 << 20, "bytes of decompressor memory", "the file is refused; decompress it first";
    SORTED_BYTES: 32 << 20, "bytes held to sort one file's packets by time", "packets that lie further apart stay out of order";
    FOLLOWED_FILES: 10_000, "files of a followed folder whose names and times are remembered", "a record about a frame of an older one names no file";
    EARLY_ANSWERS: 4096, "answers on SS7 or SCTP that wait for a request stamped after them", "the oldest are orphans";
    LAYERS: 32, "link and tunnel layers in a packet", "the packet is skipped and counted";
    FRAGMENT_BYTES: 16 << 20, "bytes of held IP fragments", "the oldest datagrams are dropped and counted";
    FLOWS: 200_000, "TCP flows that are neither E2 nor Diameter", "the longest idle are forgotten, with their handshakes";
    PROBES: 1024, "TCP flows held while it is undecided whether they are E2 or Diameter", "what they held is passed over";
    CONNECTIONS: 10_000, "open TCP links, SS7 links or SCTP paths", "the longest idle are no longer followed";
    SS7_MESSAGES: 100_000, "SS7 messages remembered to recognise their copies", "a message seen on two hops may count twice";
    SS7_ROUTES: 100_000, "global titles or unavailable destinations that are remembered", "further titles stand for no MPC, and the oldest DUNA is forgotten";
    DIALOGUES: 100_000, "ITU TCAP dialogues remembered because their contexts belie their subsystems", "the later packages of the oldest are taken for MAP or not by their subsystems";
    HELD_BYTES: 1 << 20, "bytes held behind a hole in one stream", "the hole counts as a capture gap";
    BUFFERED_BYTES: 64 << 20, "bytes held for all streams together", "what is waited for counts as a capture gap";
    LOOK_AHEAD: 256, "packets of a link held behind a reset, or behind a cut or corrupt segment", "the reset closes the link, or the segment is read as it is";
    LATEST_SEGMENTS: 1024, "TCP segments remembered to recognise address translation", "a link seen on both sides of a translator counts twice";
    MESSAGE_BYTES: 65_536, "bytes in a message", "the message is passed over as stray bytes, or in Diameter as a gap";
    NESTING: 32, "levels of nesting in a message", "the element is reported as malformed";
    COMPONENTS: 256, "components in a message", "the rest is shown raw and reported as malformed";
    DIGITS: 30, "digits in a number", "the rest is cut off and the number is reported";
    OPEN_REQUESTS: 100_000, "requests that await an answer", "the oldest get the outcome unknown";
    ANSWERED_REQUESTS: 100_000, "emergency Diameter requests remembered after their answers", "one whose other hop is read late counts twice";
    RELAY_HOPS: 16, "times that one Diameter request is passed on or sent again", "an answer on a further hop is an orphan";
    ORDINARY_REQUESTS: 20_000, "ISUP, MAP and Diameter requests of no emergency call that await an answer", "the oldest of them get the outcome unknown";
    REQUESTS_SINCE: 2_000_000, "requests since the oldest that awaits an answer", "that one gets the outcome unknown";
    ORDERED_RECORDS: 150_000, "records held to list them in order", "some records come out of order";
    ORDERED_ORDINARY: 10_000, "ISUP, MAP and Diameter transactions of no emergency call held to list them in order", "some of them come out of order";
    OPEN_CALLS: 100_000, "open calls", "the oldest are ended early";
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
    WARNINGS: 10_000, "different warnings", "the longest unheard is forgotten, with its count";
    RECENT_KEYS: 100_000, "numbers asked about in the last three minutes, among which monitor looks for twins", "a lawful duplicate is told as a failure, and corrected later";
    METRIC_SOURCES: 200, "pairs of a carrier and an MPC in the metrics of requests", "further ones are counted together under the label (other)";
    METRIC_CARRIERS: 100, "carriers in the metrics of calls and incidents", "further ones are counted together under the label (other)";
    METRIC_LINKS: 1000, "series of e2shark_link_up", "further ones share the label (other), which is up only if all of them are";
    METRIC_HOURS: 24, "hours that a metric outlives its link, MPC or carrier", "its series is dropped";
    METRIC_CLIENTS: 64, "connections to the metrics at once", "the oldest is closed";
    METRIC_REQUEST_BYTES: 8192, "bytes in a request for the metrics", "the request is refused";
    METRIC_REQUEST_SECONDS: 10, "seconds to ask for the metrics and read them", "the connection is closed";
    FILTER_DEPTH: 100, "levels of nesting in a filter", "the filter is refused";
}
