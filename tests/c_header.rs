//! `include/agcfft.h` is what cbindgen makes of `src/ffi` today.

use std::fs;
use std::path::Path;

/// The files of `src/ffi` that C sees, simplest first.
const CHAPTERS: [&str; 8] =
    ["status", "curve", "decode", "facts", "shards", "repair", "params", "options"];

/// The module's own comment as a heading and an introduction, then its declarations.
fn chapter(source: &Path, config: &cbindgen::Config) -> String {
    let text = fs::read_to_string(source).unwrap();
    let mut comment = text.lines().map_while(|line| line.strip_prefix("//!"));
    let rule = format!("// {}\n", "=".repeat(97));
    let mut out = format!("\n{rule}//{}\n{rule}", comment.next().unwrap()).into_bytes();
    out.extend(comment.skip(1).flat_map(|line| format!("//{line}\n").into_bytes()));
    out.push(b'\n');
    let builder = cbindgen::Builder::new().with_config(config.clone()).with_src(source);
    builder.generate().unwrap().write(&mut out);
    String::from_utf8(out).unwrap()
}

/// C has no use for Markdown's fences: what they enclose is indented instead.
fn unfence(text: &str) -> String {
    let mut out = String::new();
    let mut fenced = false;
    for line in text.lines() {
        if line.starts_with("// ```") {
            fenced = !fenced;
        } else if fenced {
            out += &format!("//    {}\n", &line[2..]);
        } else if !(line.is_empty() && out.ends_with("\n\n")) {
            out += &format!("{line}\n");
        }
    }
    out
}

#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let head = config.header.take().unwrap();
    let tail = config.trailer.take().unwrap();
    let chapters = CHAPTERS.map(|name| chapter(&root.join(format!("src/ffi/{name}.rs")), &config));
    let fresh = unfence(&format!("{head}{}\n{tail}", chapters.concat()));

    let header = root.join("include/agcfft.h");
    if std::env::var_os("AGCFFT_REGENERATE").is_some() {
        fs::write(&header, &fresh).unwrap();
    }
    assert!(
        fs::read_to_string(&header).unwrap() == fresh,
        "include/agcfft.h is stale: run `AGCFFT_REGENERATE=1 cargo test --test c_header`"
    );
}
