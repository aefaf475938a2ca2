//! The programs of `ctests/`, and the shared library as a C toolchain sees it.

mod c_support;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use c_support::{
    Language, ROOT, compile, compiler, library_folder, run, scratch, succeed, valgrind,
};

fn build(name: &str) -> PathBuf {
    compile(&format!("ctests/{name}.c"), &scratch())
}

/// The library never prints, and a program that passes has nothing to say either.
fn pass_in_silence(mut command: Command) {
    let output = run(&mut command);
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.is_empty(), "{}\n{printed}", output.status);
}

macro_rules! programs {
    ($launch:path => $($name:ident)+) => {$(
        #[test]
        fn $name() {
            pass_in_silence($launch(&build(stringify!($name))));
        }
    )+};
}

programs!(Command::new => frozen frozen_0_2);
programs!(Command::new => curves decoding shards bad_constructors bad_calls);
programs!(Command::new => threads limits memory_cap flat_memory);
programs!(Command::new => failed_allocations forks footprint);

/// Valgrind hides GFNI and AVX-512, so these add to the runs above and do not replace them.
mod under_valgrind {
    use super::*;

    programs!(valgrind => frozen frozen_0_2 curves decoding shards bad_constructors bad_calls);
    programs!(valgrind => uninitialised);
}

#[test]
fn unloading() {
    let program = scratch().join("unloading");
    let source = Path::new(ROOT).join("ctests/unloading.c");
    succeed(compiler(Language::C).arg(source).arg("-o").arg(&program).args(["-pthread", "-ldl"]));
    let mut command = Command::new(program);
    command.arg(library_folder().join("libagcfft.so"));
    pass_in_silence(command);
}

#[test]
fn guard_pages() {
    // Past the harness's capture, so that the kernels which this CPU cannot test are always named.
    let untested = succeed(&mut Command::new(build("guard_pages")));
    std::io::Write::write_all(&mut std::io::stderr(), untested.as_bytes()).unwrap();
}

#[test]
fn the_header_is_clean_c_and_cpp() {
    for (language, name) in [(Language::C, "c"), (Language::Cpp, "c++")] {
        let header = Path::new(ROOT).join("include/agcfft.h");
        succeed(compiler(language).args(["-fsyntax-only", "-x", name]).arg(header));
    }
}

#[test]
fn the_library_exports_the_header_and_nothing_else() {
    let library = library_folder().join("libagcfft.so");
    let table = succeed(Command::new("nm").args(["-D", "--defined-only", "-P"]).arg(library));
    let exported: BTreeSet<_> = table.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(exported.iter().all(|name| name.starts_with("agc_")), "{exported:?}");

    let code = include_str!("../include/agcfft.h").lines().filter(|line| !line.contains("//"));
    let declared = code.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    assert_eq!(exported, declared.collect());

    for name in include_str!("../ctests/frozen_symbols.txt").lines() {
        assert!(exported.contains(name), "{name} was released, so it must stay");
    }
}
