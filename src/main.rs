mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Reporting = allocator::Reporting;

fn main() -> std::process::ExitCode {
    primality::run()
}
