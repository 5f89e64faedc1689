//! End-to-end tests of the binary.

#[path = "../builder/mod.rs"]
mod builder;
mod run;
#[cfg(target_os = "linux")]
mod signals;

#[cfg(unix)]
mod browse;
mod call_rules;
mod calls;
mod causes;
mod clocks;
mod compare;
mod decode;
mod diameter;
mod dropped;
mod encapsulation;
mod expiry;
mod exports;
mod extract;
mod extract_causes;
mod extract_legs;
mod file_formats;
mod gate_baselines;
mod gate_rates;
mod gate_soundness;
mod gate_unknowns;
mod gates;
mod habits;
mod incidents;
mod inputs;
#[cfg(target_os = "linux")]
mod interrupts;
mod isup;
mod leg_calls;
mod limits;
mod link_types;
mod links;
#[cfg(target_os = "linux")]
mod live_inputs;
mod m3ua_over_tcp;
mod manual;
mod map;
mod monitor;
mod months;
mod oracle;
mod outside;
mod properties;
mod redaction;
mod redaction_legs;
mod report;
mod rules;
mod sample_files;
mod scenarios;
mod sctp;
mod selection;
mod sites;
mod ss7;
mod stats;
mod stats_history;
mod stats_on_a_pipe;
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
mod workloads;
