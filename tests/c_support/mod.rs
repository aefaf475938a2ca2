//! Compiles C programs against the shared library that cargo has just built, and runs them.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Cargo puts the libraries beside the test executables.
pub fn library_folder() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// An empty folder that belongs to the running test.
pub fn scratch() -> PathBuf {
    let test = std::thread::current().name().unwrap().to_owned();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME")).join(test);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn run(command: &mut Command) -> Output {
    let tool = command.get_program().to_owned();
    command.output().unwrap_or_else(|error| panic!("cannot run {tool:?}, so install it: {error}"))
}

/// What a command prints. It must succeed.
pub fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = run(command);
    assert!(status.success(), "{command:?}: {status}\n{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cpp,
}

/// A strict compiler. Only a build script is told the target, so this asks rustc.
pub fn compiler(language: Language) -> Command {
    let cpp = language == Language::Cpp;
    let about = succeed(Command::new("rustc").arg("-vV"));
    let host = about.lines().find_map(|line| line.strip_prefix("host: ")).unwrap();
    let mut build = cc::Build::new();
    build.host(host).target(host).opt_level(1).debug(true).cargo_metadata(false).cpp(cpp);
    build.std(if cpp { "c++11" } else { "c99" }).include(Path::new(ROOT).join("include"));
    let mut command = build.get_compiler().to_command();
    command.args(["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-pedantic", "-Werror"]);
    command
}

/// Builds `source`, given from the root of the repository, in `folder`.
pub fn compile(source: &str, folder: &Path) -> PathBuf {
    let program = folder.join(Path::new(source).file_stem().unwrap());
    let mut command = compiler(Language::C);
    command.arg(Path::new(ROOT).join(source)).arg("-o").arg(&program);
    // By its full path, so that no other copy on the library path can stand in for it.
    succeed(command.arg(library_folder().join("libagcfft.so")).args(["-pthread", "-ldl"]));
    program
}

/// Runs `program` so that a leak, a stray access or a use of uninitialised memory fails it.
pub fn valgrind(program: &Path) -> Command {
    let mut command = Command::new("valgrind");
    command.args(["--quiet", "--error-exitcode=99", "--leak-check=full"]);
    command.args(["--show-leak-kinds=all", "--errors-for-leak-kinds=all"]).arg(program);
    command
}
