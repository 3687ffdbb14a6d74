fn main() -> std::process::ExitCode {
    primality::run()
}
