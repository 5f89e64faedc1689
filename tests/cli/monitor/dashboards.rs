//! The files in `dashboards/`, under the programs that they are for.
#![cfg(target_os = "linux")]

use std::fs;
use std::net::{SocketAddr, TcpListener};
use std::process::{Command, Stdio};

use serde_json::Value;

use super::watching::{Monitor, Process, frames_in, get, wait_for};
use crate::builder::*;

#[track_caller]
fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
#[ignore = "needs promtool"]
fn the_alert_rules_pass_their_tests() {
    succeeds(Command::new("promtool").args(["test", "rules", "dashboards/alerts-test.yml"]));
    succeeds(Command::new("promtool").args(["check", "config", "dashboards/prometheus.yml"]));
}

#[test]
#[ignore = "needs systemd-analyze"]
fn systemd_accepts_the_unit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("e2shark-monitor.service");
    let unit = fs::read_to_string("dashboards/e2shark-monitor.service").unwrap();
    fs::write(&path, unit.replace("/usr/local/bin/e2shark", env!("CARGO_BIN_EXE_e2shark"))).unwrap();
    let said = succeeds(Command::new("systemd-analyze").arg("verify").arg(&path));
    assert!(!said.contains("e2shark"), "{said}");
}

fn dashboard_queries() -> Vec<String> {
    let dashboard: Value = serde_json::from_slice(&fs::read("dashboards/grafana.json").unwrap()).unwrap();
    let targets =
        dashboard["panels"].as_array().unwrap().iter().flat_map(|panel| panel["targets"].as_array().unwrap());
    let query = |target: &Value| {
        target["expr"].as_str().unwrap().replace("$__rate_interval", "1m").replace("$__range", "1h")
    };
    targets.map(query).collect()
}

/// `stats` writes a histogram for each kind, and `monitor` one of position requests with no label.
#[test]
fn the_dashboard_leaves_heartbeats_out_of_latencies() {
    let mut queries = dashboard_queries();
    queries.retain(|query| query.contains("e2shark_latency_seconds"));
    assert!(!queries.is_empty() && queries.iter().all(|query| query.contains("{kind=~\"position|\"}")));
}

fn has_data(prometheus: SocketAddr, query: &str) -> Option<()> {
    let escaped: String = query.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let answer: Value =
        serde_json::from_str(&get(prometheus, &format!("/api/v1/query?query={escaped}"))?).ok()?;
    assert_ne!(answer["errorType"], "bad_data", "{query}: {answer}");
    answer["data"]["result"].as_array()?.iter().any(|series| series["value"][1] != "NaN").then_some(())
}

#[test]
#[ignore = "needs prometheus and promtool"]
fn each_query_of_the_dashboard_returns_data() {
    const REQUESTS: u64 = 10_000;
    let mut monitor = Monitor::start(&["-"], "");
    let folder = tempfile::tempdir().unwrap();
    let config = fs::read_to_string("dashboards/prometheus.yml").unwrap();
    let config = config.replace("127.0.0.1:9911", &monitor.address.to_string()).replace("15s", "1s");
    fs::write(folder.path().join("prometheus.yml"), config).unwrap();
    fs::copy("dashboards/alerts.yml", folder.path().join("alerts.yml")).unwrap();
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut prometheus = Command::new("prometheus");
    prometheus.args(["--config.file=prometheus.yml", "--storage.tsdb.path=data"]);
    prometheus.arg(format!("--web.listen-address={address}")).current_dir(&folder).stderr(Stdio::null());
    let _prometheus = Process(prometheus.spawn().unwrap());

    let (scenario, link) = one_link();
    (1..REQUESTS)
        .for_each(|second| link.at(second.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER)));
    let story = scenario.capture();
    let mut seconds = 0..REQUESTS;
    for query in dashboard_queries() {
        wait_for(&query, || {
            let second = seconds.next().unwrap();
            monitor.feed_now(&frames_in(&story, second..second + 1));
            has_data(address, &query)
        });
    }

    let page = folder.path().join("metrics");
    fs::write(&page, get(monitor.address, "/metrics").unwrap()).unwrap();
    succeeds(Command::new("promtool").args(["check", "metrics"]).stdin(fs::File::open(page).unwrap()));
}
