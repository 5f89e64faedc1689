//! The layout of the `-V` tree.

use crate::run::{Status, e2shark};

#[test]
fn each_protocol_keeps_its_tree() {
    let tree = e2shark(&["dissect", "-V", "samples/whole-call.pcap"]).text();
    insta::assert_snapshot!("whole_call", tree);
}

#[test]
fn refusals_and_a_cut_message_keep_their_trees() {
    let error = "e412c70400000001e80aeb08cf0101d40104f200";
    let reject = "e413c70400000001e80bec09cf0101d5020203f200";
    let abort = "f609c70400000001d70106";
    let cut_query = "e212c70400000001e80ae908cf01";
    let tree = e2shark(&["decode", error, reject, abort, cut_query]).exits(Status::Failed).text();
    insta::assert_snapshot!("refusals_and_a_cut_message", tree);
}
