//! The benchmark's captures are read whole, so that its figures are of the work that they name.

use crate::builder::core_workload::CoreWorkload::{self, *};
use crate::run::e2shark;

fn summary_of(workload: CoreWorkload) -> serde_json::Value {
    let mut capture = Vec::new();
    workload.write(600, &mut capture).unwrap();
    // The requests to the switches are all about one phone, and so make one very long call.
    e2shark(&["summary", "-T", "json"]).may_say("in one call").reading_bytes(&capture).json()
}

#[test]
fn each_core_workload_has_its_transactions_messages_and_links() {
    for (workload, messages, links) in
        [(Switches(300), 1200, 300), (AnsweredIams, 1200, 1), (UnansweredIams, 600, 1), (Diameter, 1200, 1)]
    {
        let summary = summary_of(workload);
        let counts = ["transactions", "messages", "links"].map(|field| summary[field].as_u64().unwrap());
        assert_eq!(counts, [600, messages, links], "{workload:?}");
    }
}
