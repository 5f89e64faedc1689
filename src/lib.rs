mod base;
mod capture;
mod net;
