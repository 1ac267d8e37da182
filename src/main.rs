fn main() -> std::process::ExitCode {
    lcdbridge::cli::main()
}
