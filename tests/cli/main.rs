//! End-to-end tests of the binary.

#[path = "../builder/mod.rs"]
mod builder;
mod run;

mod call_rules;
mod calls;
mod causes;
mod clocks;
mod decode;
mod dropped;
mod encapsulation;
mod exports;
mod extract;
mod extract_causes;
mod file_formats;
mod gates;
mod incidents;
mod inputs;
mod limits;
mod link_types;
mod links;
mod m3ua_over_tcp;
mod manual;
mod outside;
mod properties;
mod redaction;
mod report;
mod rules;
mod sample_files;
mod scenarios;
mod sctp;
mod selection;
mod sites;
mod ss7;
mod stats;
mod stp;
mod stp_hops;
mod stp_mates;
mod stp_properties;
mod tcp;
mod tcp_copies;
mod tcp_resets;
mod transactions;
mod trees;
mod usage;
mod wire_facts;
