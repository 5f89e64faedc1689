mod base;
mod capture;
mod net;
mod codec;
mod transport;
mod redact;
mod track;
