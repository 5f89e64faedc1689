//! The summary of a site with incidents, whole and narrowed.

use crate::run::e2shark;

fn summary(selection: &[&str]) -> String {
    e2shark(&["summary", "samples/site"]).args(selection).text()
}

fn counts(selection: &[&str]) -> String {
    let fields = ["links", "outages", "incidents"];
    e2shark(&["summary", "samples/site"]).args(selection).rows(&fields).concat()
}

#[test]
fn the_worst_incident_comes_first_and_every_unlocated_call_is_accounted_for() {
    let text = summary(&[]);
    let place = |words: &str| text.find(words).unwrap_or_else(|| panic!("no {words:?} in {text}"));
    assert!(place("15:52 to 16:27, outage:") < place(", errors:"));
    assert!(place(", errors:") < place("What else went wrong"));

    let in_incidents = e2shark(&["incidents", "samples/site"]).rows(&["no_position_calls"]);
    let in_incidents: usize = in_incidents.iter().map(|count| count.parse::<usize>().unwrap()).sum();
    let unlocated = e2shark(&["calls", "samples/site", "-Y", "verdict == no-position"]).records().len();
    assert_eq!(text.matches("The PSAP got no position").count(), unlocated - in_incidents);
}

#[test]
fn a_filter_narrows_the_links_outages_incidents_and_findings() {
    // Each carrier has four links, and BRAVO four more after its outage, which both hosts had.
    assert_eq!(counts(&[]), "16 2 3");
    assert_eq!(counts(&["-Y", r#"carrier == "BRAVO""#]), "8 2 1");
    assert_eq!(counts(&["-Y", "mpc == 198.51.100.42"]), "2 0 0");
    assert!(summary(&[]).contains("unanswered-request"));
    assert!(!summary(&["-Y", r#"carrier == "ALPHA""#]).contains("unanswered-request"));
}

#[test]
fn a_window_inside_an_outage_shows_it_and_says_which_window_that_is() {
    let text = summary(&["--from", "16:00", "--to", "16:10", "-Y", r#"carrier == "BRAVO""#]);
    assert!(text.starts_with("1 incident. No transaction matches the selection."), "{text}");
    assert!(text.contains("2026-03-14 16:00:00 to 16:10:00 UTC"), "{text}");
    assert!(!summary(&["--from", "16:00", "--to", "16:10"]).contains("Every call got a position"));
}
