fn main() -> std::process::ExitCode {
    e2shark::run(std::env::args_os())
}
