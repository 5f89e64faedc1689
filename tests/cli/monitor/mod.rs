//! `monitor`: its lines, its metrics, and what `dashboards/` makes of them. The accept timer is 15 s.

mod counts;
mod dashboards;
mod lines;
mod live;
mod serving;
mod sockets;
mod watching;
