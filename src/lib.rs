mod base;
mod capture;
mod net;
mod codec;
mod transport;
